"""Running studies and caching their results. A runner takes an order to a process here or on a worker."""
