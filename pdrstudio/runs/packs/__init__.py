"""A session or a study with all its sources, as one zip for another machine."""
