"""Labels to and from other tools: CSV, ELAN and BORIS."""
