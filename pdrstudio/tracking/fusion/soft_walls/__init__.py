"""The default particle filter, in which a wall lowers a particle's weight."""
