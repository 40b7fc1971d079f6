"""Sensor logs in, one convention out."""
