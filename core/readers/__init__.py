"""Cells to meaning: weather, dust, layouts, campaigns and logs. Units and clocks are settled here, once."""
