"""The parts of the `lan2013` map matcher. Points and moves are complex numbers, x + iy."""
