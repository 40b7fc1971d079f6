"""A plan on screen, for the panel and for the dialogs."""
