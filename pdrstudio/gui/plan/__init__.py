"""The plan's panel and its editing tools."""
