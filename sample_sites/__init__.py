"""The sample sites, one folder each."""
