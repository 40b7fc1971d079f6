"""The replay as a film for a talk."""
