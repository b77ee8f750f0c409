"""The rewrite rules for dynamic fault trees, and the heuristic that applies them.

"The paper" in this package is Junges, Guck, Katoen, Rensink and Stoelinga, "Fault trees on a
diet", Formal Aspects of Computing 29, 2017. The rules have its numbers.

A rule is a function of the graph and one node. If the rule fits there, the function edits the
graph and returns True. `rewrite` is the entry point.
"""
