"""One function for each command, with its result type."""
