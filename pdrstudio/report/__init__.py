"""Results as HTML, PDF, tables, figures and trajectories."""
