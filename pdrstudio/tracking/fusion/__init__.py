"""Steps and the plan to positions."""
