"""Signals to a track. Nothing here opens a user's file or sees the truth."""
