"""Automatic sync: cues pair a signal of the video with one of the log, and each is slid along its partner."""
