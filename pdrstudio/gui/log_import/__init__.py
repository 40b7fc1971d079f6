"""Choosing how a log is read, and seeing how healthy it is."""
