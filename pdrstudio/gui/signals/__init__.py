"""The signals and the labels, on one time axis."""
