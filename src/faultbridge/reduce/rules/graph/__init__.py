"""The mutable graph that the rewrite rules edit."""
