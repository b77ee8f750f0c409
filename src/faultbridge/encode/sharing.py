"""Which subexpressions get a name, so that a model's text stays as small as its expression graph."""

from collections import Counter
from collections.abc import Iterable

from faultbridge.encode.expr import Expr, operands_first

# Storm reloads the state for every level of temporaries, so writing a small expression twice is cheaper.
_REPEATED = 12
_DEEPEST = 40


def shared(roots: Iterable[Expr]) -> dict[Expr, int]:
    """The subexpressions worth naming, operands first, each with its level: it reads only lower levels."""
    roots = list(roots)
    order = operands_first(roots)
    uses = Counter(roots)
    for node in order:
        uses.update(node.args)
    named: dict[Expr, int] = {}
    written: dict[
        Expr, tuple[int, int, int]
    ] = {}  # size, depth and first free level, where it is used
    for node in order:
        size = depth = level = 0
        for arg in node.args:
            s, d, v = written[arg]
            size, depth, level = size + s, max(depth, d), max(level, v)
        if size * (uses[node] - 1) > _REPEATED or depth > _DEEPEST:
            named[node] = level
            written[node] = (1, 1, level + 1)
        else:
            written[node] = (size + 1, depth + 1, level)
    return named
