"""Our results beside those of other routes and tools."""
