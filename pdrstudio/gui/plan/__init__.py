"""The floor plan: its view, its import dialog and its editing tools."""
