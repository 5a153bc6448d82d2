"""Bytes to cells: archives, encodings, sheets, headers, numbers and dates."""
