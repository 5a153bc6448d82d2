"""Campaigns of mirror readings to a soiling model, and how sure it is."""
