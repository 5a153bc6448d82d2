"""Dust storms: what one costs, what a spare truck saves, and the storms in a site's record."""
