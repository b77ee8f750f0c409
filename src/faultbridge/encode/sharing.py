"""Common subexpression elimination: which subexpressions get a name, and are written only once.

Written out in full, an expression can be exponentially larger than its graph.
"""

from collections import Counter
from collections.abc import Container, Iterable, Sequence

from faultbridge.encode.expr import Expr, operands_first

# A name has to save more nodes than this. Storm reloads the state for each level of temporaries,
# so it is cheaper to write a small expression twice.
_MOST_REPEATED_NODES = 12
# What is nested more deeply gets a name too, since the writers and Storm's parsers recurse.
_DEEPEST_NESTING = 40
# A function of JANI has to save more nodes than this, so that small models do without the feature.
_MOST_REPEATED_WITHOUT_FUNCTION = 60
# Stands for several branches, where the one branch is noted that uses a node.
_SEVERAL = -1


def subexpressions_to_name(
    roots: Iterable[Expr], named: Container[Expr] = (), most_repeated: int = _MOST_REPEATED_NODES
) -> dict[Expr, int]:
    """The subexpressions that should get a name, operands first, each with its level.

    A named subexpression reads only the names of lower levels. Those that are `named` already are
    not looked into, and get another name only to be evaluated less often.
    """
    roots = list(roots)
    order = operands_first(roots, leaves=named)
    uses = _count_uses(roots, [node for node in order if node not in named])
    levels: dict[Expr, int] = {}
    # For each node, as it is written where it is used: its size, its depth, and the lowest level
    # at which all names in it are known. (Plain tuples, because this loop is hot.)
    as_written: dict[Expr, tuple[int, int, int]] = {}
    for node in order:
        size = depth = level = 0
        if node in named:
            size = node.size
        else:
            for operand in node.args:
                operand_size, operand_depth, operand_level = as_written[operand]
                size += operand_size
                depth = max(depth, operand_depth)
                level = max(level, operand_level)
        repeated_nodes = size * (uses[node] - 1)
        if repeated_nodes > most_repeated or depth > _DEEPEST_NESTING:
            levels[node] = level
            as_written[node] = (1, 1, level + 1)
        else:
            as_written[node] = (size + 1, depth + 1, level)
    return levels


def subexpressions_for_functions(
    conditions: Sequence[Expr], branches: Sequence[Iterable[Expr]], largest: int
) -> list[Expr]:
    """The subexpressions that should be functions of a JANI model, operands first.

    `conditions` stand where there are no temporaries, as guards do. `branches` has the updates of
    each branch. Storm writes every call out, so temporaries serve better for what only one branch
    uses, and for what has more than `largest` nodes when it is written out.
    """
    updates = [value for values in branches for value in values]
    roots = [*conditions, *updates]
    repeated = subexpressions_to_name(roots, most_repeated=_MOST_REPEATED_WITHOUT_FUNCTION)
    in_conditions = set(operands_first(conditions))
    in_several = _used_by_several(branches)
    return [
        node
        for node in repeated
        if node in in_conditions or (node in in_several and node.size <= largest)
    ]


def _used_by_several(branches: Sequence[Iterable[Expr]]) -> set[Expr]:
    """The subexpressions that occur in the updates of more than one branch."""
    user: dict[Expr, int] = {}

    def note(nodes: Iterable[Expr], branch: int) -> None:
        for node in nodes:
            if user.setdefault(node, branch) != branch:
                user[node] = _SEVERAL

    for number, values in enumerate(branches):
        note(values, number)
    for node in reversed(operands_first(list(user))):
        note(node.args, user[node])
    return {node for node, branch in user.items() if branch == _SEVERAL}


def _count_uses(roots: list[Expr], nodes: list[Expr]) -> Counter[Expr]:
    """How often each node is a root or an operand."""
    uses = list(roots)
    for node in nodes:
        uses += node.args
    return Counter(uses)
