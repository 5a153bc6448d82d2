"""Layout, tracking, optics and zones of a heliostat field."""
