"""How the phone is carried and what the walker is doing."""
