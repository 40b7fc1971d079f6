"""Exporting the replay as an MP4 video."""
