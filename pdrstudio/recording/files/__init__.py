"""From a path to bytes and tables: folders, archives, workbooks, separators."""
