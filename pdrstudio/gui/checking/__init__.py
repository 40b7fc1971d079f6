"""The findings of the open session: computing them, and listing them."""
