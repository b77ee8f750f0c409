"""A mutable copy of a fault tree, which the rewrite rules edit in place."""
