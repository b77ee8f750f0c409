"""Lifetimes: of parts from their state spaces, and of the whole tree from those of its parts."""
