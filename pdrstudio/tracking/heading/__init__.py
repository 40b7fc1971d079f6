"""Which way each step goes."""
