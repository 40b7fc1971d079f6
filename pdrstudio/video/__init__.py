"""Exact frames, motion in the picture, and its match to the sensors."""
