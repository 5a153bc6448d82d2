"""Schedules, costs and the surface of every plan's cost."""
