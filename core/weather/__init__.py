"""Hourly weather years, made from records or from monthly normals."""
