"""Two ways to make a fault tree cheaper to solve without changing its measures.

`rules` rewrites the tree into a smaller one. `modules` splits it into independent parts, each of
which gets a small state space of its own.
"""
