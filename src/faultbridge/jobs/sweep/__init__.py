"""Many files, or a grid of parameter values, to one table."""
