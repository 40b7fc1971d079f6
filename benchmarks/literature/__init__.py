"""The parts of the comparison of methods: what is run, how, and the tables."""
