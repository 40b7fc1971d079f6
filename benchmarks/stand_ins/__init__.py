"""Stand-ins for what a benchmark or a test cannot have."""
