"""The main window: menus, docks, the start screen and opening files."""
