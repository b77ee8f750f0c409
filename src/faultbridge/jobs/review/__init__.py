"""The review of a tree and its strategy: all the figures that the report shows."""
