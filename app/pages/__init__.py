"""One module or folder for each page. `menu` lists them."""
