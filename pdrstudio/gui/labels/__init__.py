"""Making, checking and exchanging labels."""
