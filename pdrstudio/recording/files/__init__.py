"""Opens folders, archives and workbooks, and parses their text into tables."""
