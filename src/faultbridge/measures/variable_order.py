"""Orders of a BDD's variables. Its size can differ exponentially between two, and none always wins.

Each is a depth-first walk from the top, which keeps together what stands together in the tree.
They differ in which input of a gate comes first. See Bouissou, Bruyère and Rauzy, "BDD based
fault-tree processing: a comparison of variable ordering heuristics", 1997.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from faultbridge.runtime.graphs import strongly_connected

_MOST_LEAVES_COUNTED = 1e18


class NumberedLogic(NamedTuple):
    """Gates over numbered nodes: first the `leaves`, then the gates, children first.

    Each gate is its threshold and its inputs, and the last is the top. Having no names, equal
    modules are equal here.
    """

    leaves: int
    gates: tuple[tuple[int, tuple[int, ...]], ...]

    @property
    def top(self) -> int:
        """The number of the top gate."""
        return self.leaves + len(self.gates) - 1

    def inputs(self, node: int) -> Sequence[int]:
        """The inputs of a gate; none for a leaf."""
        return self.gates[node - self.leaves][1] if node >= self.leaves else ()


def most_used_first(logic: NumberedLogic) -> list[int]:
    """The leaves, with the inputs first that most gates share, and otherwise as they are listed."""
    uses = _uses(logic)
    return _leaves_by_walk(logic, lambda node: (-uses[node], 0))


def smallest_first(logic: NumberedLogic) -> list[int]:
    """The leaves, with small inputs first, so that no wide gate tears a small one's apart."""
    uses = _uses(logic)
    size = _sizes(logic)
    return _leaves_by_walk(logic, lambda node: (size[node], -uses[node]))


def gates_first(logic: NumberedLogic) -> list[int]:
    """The leaves, with each gate's own after those of the gates below it."""
    uses = _uses(logic)
    return _leaves_by_walk(logic, lambda node: (node < logic.leaves, -uses[node]))


def interleaved(logic: NumberedLogic) -> list[int]:
    """The leaves, each placed right after the one that the walk met before it (Fujii et al.).

    This suits gates that run side by side over two rows of events.
    """
    size = _sizes(logic)
    start = -1
    following: dict[int, int | None] = {start: None}
    previous = start
    walked = set()
    stack = [logic.top]
    while stack:
        node = stack.pop()
        if node < logic.leaves:
            if node not in following:
                following[node] = following[previous]
                following[previous] = node
            previous = node
        elif node not in walked:
            walked.add(node)
            largest_first = sorted(logic.inputs(node), key=lambda child: -size[child])
            stack += reversed(largest_first)
    order = []
    leaf = following[start]
    while leaf is not None:
        order.append(leaf)
        leaf = following[leaf]
    return order


# In the order in which they are tried.
ORDERS = (most_used_first, smallest_first, gates_first, interleaved)


def _leaves_by_walk(logic: NumberedLogic, rank: Callable[[int], tuple[float, float]]) -> list[int]:
    walk = strongly_connected([logic.top], lambda node: sorted(logic.inputs(node), key=rank))
    return [node for (node,) in walk if node < logic.leaves]


def _uses(logic: NumberedLogic) -> Counter[int]:
    uses: Counter[int] = Counter()
    for _, inputs in logic.gates:
        uses.update(inputs)
    return uses


def _sizes(logic: NumberedLogic) -> list[float]:
    """For each node how many leaves lie below it, each counted once for every path to it."""
    size = [1.0] * logic.leaves
    for _, inputs in logic.gates:
        size.append(min(sum(size[node] for node in inputs), _MOST_LEAVES_COUNTED))
    return size
