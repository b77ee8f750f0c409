"""Guaranteed bounds for a module that is too large to solve. docs/coupled.md has the proofs.

- `envelope`: bounds from the shape of the tree alone, which are there at once.
- `truncated`: bounds from the more probable states, which Storm builds.
- `module`: the best of these, as a block of the static top.
- `refinement`: ever more states, until the bounds are close enough.
"""
