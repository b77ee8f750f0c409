"""Splitting a tree into independent parts under a static top."""
