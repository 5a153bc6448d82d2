"""Receiver, storage and dispatch."""
