"""The validated description of a site, and its TOML form."""
