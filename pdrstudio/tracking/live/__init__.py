"""Tracking with a bounded look-ahead, as a walk happens."""
