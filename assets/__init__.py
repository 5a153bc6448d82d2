"""Style sheet, icons and browser scripts."""
