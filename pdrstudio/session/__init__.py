"""The user's document: sources, sync, labels and settings."""
