"""Dust, deposition, optical loss and calibration, for a mirror at any tilt."""
