"""Records or normals to hourly years."""
