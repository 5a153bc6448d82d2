"""Layout and callbacks, one module per page."""
