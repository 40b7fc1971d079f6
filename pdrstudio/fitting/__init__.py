"""Learning a walker's profile from walks with known truth."""
