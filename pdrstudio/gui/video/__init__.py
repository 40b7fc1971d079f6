"""The video panel: the picture at the playhead, and the tools that work on it."""
