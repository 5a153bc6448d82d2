"""Dust, deposition and optical loss, for a mirror at any tilt."""
