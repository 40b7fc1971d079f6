"""Work on many walks at once: batches, sweeps and fitting a profile."""
