"""Site to result: one module for each question that a page asks."""
