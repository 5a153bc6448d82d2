"""The server, the shell around every page, routing, and the plain HTTP routes."""
