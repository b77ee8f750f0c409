"""Finding the gates, spares and subtrees of a part that are interchangeable.

Their states can then be counted in place of being named. `search.symmetry_of` is the entry point.
"""
