"""Estimates the walker's pose through a video, and from that the heel strikes and positions."""
