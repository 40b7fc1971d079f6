"""From a table to sensor streams: which column is what, in which unit."""
