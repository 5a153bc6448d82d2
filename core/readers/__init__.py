"""A user's bytes to checked tables. Units, clocks and missing values are settled here, once."""
