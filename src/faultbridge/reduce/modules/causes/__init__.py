"""Finding the shared causes on which a coupled module is conditioned.

A *cause* is an event or a subtree that acts on several parts, while none of them acts on it: a
power bus that triggers their dependencies, or an input that they share. Once it is known when the
causes fail, these parts are independent. `search.conditional_split` is the entry point.
"""
