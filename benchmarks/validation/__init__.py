"""Dustplan beside published and peer figures: `uv run python -m benchmarks.validation` writes docs/validation.md."""
