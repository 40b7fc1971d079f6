"""Truth against estimate: matching, errors and statistics."""
