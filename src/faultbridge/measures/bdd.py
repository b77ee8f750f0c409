"""The static top as a decision diagram over independent blocks: the parts and the plain events."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from faultbridge.reduce.modules.split import Split
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.graphs import strongly_connected

T = TypeVar("T")
Pattern = tuple[bool, ...]  # which of a block's outputs have failed

_MOST_NODES = 2**24
_CACHE_SIZE = 2**16


def blocks(split: Split) -> list[tuple[str, ...]]:
    """The outputs of each block, in the order of a walk from the top: what stands together stays together."""
    walk = (group[0] for group in strongly_connected([split.top], split.children))
    leaves = [name for name in walk if name not in split.logic]
    return list(
        dict.fromkeys(
            split.parts[split.part_of[n]].outputs if n in split.part_of else (n,) for n in leaves
        )
    )


class Diagram:
    """Nodes 0 and 1 are "the top works" and "the top has failed"; any other looks at one block's pattern."""

    def __init__(
        self, split: Split, order: Sequence[tuple[str, ...]], patterns: Sequence[Sequence[Pattern]]
    ) -> None:
        self.nodes: list[tuple[int, list[int]]] = [(-1, []), (-1, [])]
        if not split.logic:
            self.nodes.append((0, [int(pattern[0]) for pattern in patterns[0]]))
            self.root = 2
            return
        try:
            manager, top = _bdd(split, order)
        except MemoryError:
            raise LimitError(
                f"the decision diagram of the static top has more than {_MOST_NODES:,} nodes"
            ) from None
        place = [
            (block, offset) for block, outputs in enumerate(order) for offset in range(len(outputs))
        ]
        ids = {manager.false(): 0, manager.true(): 1}
        exits: dict[Any, list[Any]] = {}

        def leave(node: Any) -> list[Any]:
            if node.node_var() is None:
                return []
            block = place[node.node_var()][0]
            exits[node] = []
            for pattern in patterns[block]:
                at = node
                while (variable := at.node_var()) is not None and place[variable][0] == block:
                    at = at.cofactor_true() if pattern[place[variable][1]] else at.cofactor_false()
                exits[node].append(at)
            return exits[node]

        for (node,) in strongly_connected([top], leave):
            if node in exits:
                ids[node] = len(self.nodes)
                self.nodes.append(
                    (place[node.node_var()][0], [ids[successor] for successor in exits[node]])
                )
        self.root = ids[top]

    def fold(self, works: T, fails: T, combine: Callable[[int, list[T]], T]) -> T:
        """The root's value, where a node's is `combine` of its block and its successors' values."""
        last_use = {
            s: number for number, (_, successors) in enumerate(self.nodes) for s in successors
        }
        values = {0: works, 1: fails}
        for number, (block, successors) in enumerate(self.nodes[2:], 2):
            values[number] = combine(block, [values[successor] for successor in successors])
            for successor in successors:
                if last_use[successor] == number:
                    values.pop(successor, None)
        return values[self.root]


def _bdd(split: Split, order: Sequence[tuple[str, ...]]) -> tuple[Any, Any]:
    from oxidd.bdd import BDDManager

    manager = BDDManager(_MOST_NODES, _CACHE_SIZE, 1)
    names = [name for outputs in order for name in outputs]
    manager.add_vars(len(names))
    value = {name: manager.var(number) for number, name in enumerate(names)}
    for name, (threshold, children) in split.logic.items():
        # From the last variable upwards, each step only puts nodes on top.
        inputs = sorted(
            (value[child] for child in children), key=lambda node: -(node.node_var() or 0)
        )
        enough = {
            0: manager.true()
        }  # for each count, whether that many of the inputs so far have failed
        for seen, node in enumerate(inputs, 1):
            counts = range(max(1, threshold - len(inputs) + seen), min(seen, threshold) + 1)
            enough = {0: manager.true()} | {
                k: node.ite(enough[k - 1], enough.get(k, manager.false())) for k in counts
            }
        value[name] = enough[threshold]
    return manager, value[split.top]
