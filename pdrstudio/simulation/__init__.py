"""Walks, sensors and video with known truth, for samples and tests."""
