"""Drawings to wall segments to a grid lookup."""
