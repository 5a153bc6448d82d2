"""Accounts, signing in, and the gate before every request."""
