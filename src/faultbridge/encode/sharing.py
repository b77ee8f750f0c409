"""Common subexpression elimination: which subexpressions get a name, and are written only once.

Written out in full, an expression can be exponentially larger than its graph.
"""

from collections import Counter
from collections.abc import Iterable

from faultbridge.encode.expr import Expr, operands_first

# A name has to save more nodes than this. Storm reloads the state for each level of temporaries,
# so it is cheaper to write a small expression twice.
_MOST_REPEATED_NODES = 12
# What is nested more deeply gets a name too, since the writers and Storm's parsers recurse.
_DEEPEST_NESTING = 40


def subexpressions_to_name(roots: Iterable[Expr]) -> dict[Expr, int]:
    """The subexpressions that should get a name, operands first, each with its level.

    A named subexpression reads only the names of lower levels.
    """
    roots = list(roots)
    order = operands_first(roots)
    uses = _count_uses(roots, order)
    levels: dict[Expr, int] = {}
    # For each node, as it is written where it is used: its size, its depth, and the lowest level
    # at which all names in it are known. (Plain tuples, because this loop is hot.)
    as_written: dict[Expr, tuple[int, int, int]] = {}
    for node in order:
        size = depth = level = 0
        for operand in node.args:
            operand_size, operand_depth, operand_level = as_written[operand]
            size += operand_size
            depth = max(depth, operand_depth)
            level = max(level, operand_level)
        repeated_nodes = size * (uses[node] - 1)
        if repeated_nodes > _MOST_REPEATED_NODES or depth > _DEEPEST_NESTING:
            levels[node] = level
            as_written[node] = (1, 1, level + 1)
        else:
            as_written[node] = (size + 1, depth + 1, level)
    return levels


def _count_uses(roots: list[Expr], nodes: list[Expr]) -> Counter[Expr]:
    """How often each node is a root or an operand."""
    uses = list(roots)
    for node in nodes:
        uses += node.args
    return Counter(uses)
