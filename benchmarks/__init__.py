"""Speed and memory, each beside a baseline from the same run: `uv run python -m benchmarks [NAME…]`."""
