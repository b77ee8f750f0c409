"""Estimates for a module that is too large to solve, from many random runs at once.

- `layout`, `machines`, `rounds`: the step rule on arrays, with a column for each run.
- `runs`: whole runs, whose failures can be hastened.
- `hastening`: how much to hasten each event for a rare failure (importance sampling).
- `estimates`: from batches of runs to the figures of the whole tree, with their intervals.
"""
