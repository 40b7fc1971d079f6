"""Automatic sync. A cue pairs a signal from the video with one from the log, and the two are cross-correlated."""
