"""Figures in words, sentences and tables, the same on pages, in exports and on the command line."""
