"""The static top as a multi-valued decision diagram over independent blocks.

A block is a dynamic part or a plain event. The outputs of one part depend on each other, so a
BDD with a variable for each output cannot be evaluated by multiplying probabilities. Here a node
looks at all outputs of one block at once, and then it can.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from faultbridge.measures.bdd import build_bdd
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime.graphs import strongly_connected

T = TypeVar("T")
BddNode = Any  # one of OxiDD's, which is loaded only for a tree that has a static top
Outputs = tuple[str, ...]  # the nodes of a block that the static top looks at
Pattern = tuple[bool, ...]  # for each output of a block, whether it has failed

# The numbers of a diagram's two terminal nodes, and of the two patterns of a single output.
WORKS = 0
FAILED = 1
SINGLE_OUTPUT: list[Pattern] = [(False,), (True,)]

_FIRST_DECISION = 2


class DecisionNode(NamedTuple):
    """A node that looks at one block. It has a successor for each of that block's patterns."""

    block: int
    successors: list[int]


@dataclass(frozen=True)
class Diagram:
    """A decision diagram that tells from the patterns of the blocks whether the top has failed.

    Nodes are known by number: `WORKS`, `FAILED`, and then the `decisions`, successors first.
    """

    decisions: Sequence[DecisionNode]
    root: int

    def fold(self, works: T, failed: T, combine: Callable[[int, list[T]], T]) -> T:
        """The value of the root, computed bottom-up from the values of the two terminal nodes.

        A node's value is `combine` of its block and the values of its successors.
        """
        last_user = self._last_user
        values = {WORKS: works, FAILED: failed}
        for number, (block, successors) in enumerate(self.decisions, _FIRST_DECISION):
            values[number] = combine(block, [values[successor] for successor in successors])
            for successor in successors:
                if last_user[successor] == number:  # a value can be a long curve, so free it
                    values.pop(successor, None)
        return values[self.root]

    @cached_property
    def _last_user(self) -> list[int]:
        """For each node, the last node that has it as a successor."""
        last_user = [0] * (_FIRST_DECISION + len(self.decisions))
        for number, node in enumerate(self.decisions, _FIRST_DECISION):
            for successor in node.successors:
                last_user[successor] = number
        return last_user


def block_order(split: Split) -> list[Outputs]:
    """The outputs of each block, in the order of a depth-first walk from the top.

    That is the usual variable order for fault trees: what stands together there stays together.
    """
    order: dict[Outputs, None] = {}
    for (name,) in strongly_connected([split.top], split.children):
        if name in split.part_of:
            order[split.parts[split.part_of[name]].outputs] = None
        elif name not in split.logic:
            order[(name,)] = None
    return list(order)


def build_diagram(
    split: Split, order: Sequence[Outputs], patterns: Sequence[Sequence[Pattern]]
) -> Diagram:
    """The diagram of a static top whose blocks come in this `order` and have these `patterns`."""
    if not split.logic:  # the top is the output of the only block
        only_node = DecisionNode(block=0, successors=[WORKS, FAILED])
        return Diagram([only_node], root=_FIRST_DECISION)

    top = build_bdd(split, list(chain.from_iterable(order)))
    walk = _BlockwiseWalk(order, patterns)
    number_of = {top.manager.false(): WORKS, top.manager.true(): FAILED}
    decisions: list[DecisionNode] = []
    for (node,) in strongly_connected([top], walk.successors):  # no cycles: successors come first
        variable = node.node_var()
        if variable is not None:
            successors = [number_of[successor] for successor in walk.successors_of[node]]
            number_of[node] = _FIRST_DECISION + len(decisions)
            decisions.append(DecisionNode(walk.block_of[variable], successors))
    return Diagram(decisions, root=number_of[top])


class _BlockwiseWalk:
    """Follows a BDD a block at a time. The variables of a block are neighbours in its order."""

    def __init__(self, order: Sequence[Outputs], patterns: Sequence[Sequence[Pattern]]) -> None:
        self.successors_of: dict[BddNode, list[BddNode]] = {}
        self.block_of: list[int] = []  # by variable
        self._output_of: list[int] = []  # by variable: its position among the block's outputs
        self._patterns = patterns
        for block, outputs in enumerate(order):
            self.block_of += [block] * len(outputs)
            self._output_of += range(len(outputs))

    def successors(self, node: BddNode) -> list[BddNode]:
        """For each pattern of a node's block, the first node beyond that block."""
        variable = node.node_var()
        if variable is None:
            return []
        block = self.block_of[variable]
        successors = [self._follow(node, block, pattern) for pattern in self._patterns[block]]
        self.successors_of[node] = successors
        return successors

    def _follow(self, node: BddNode, block: int, pattern: Pattern) -> BddNode:
        variable = node.node_var()
        while variable is not None and self.block_of[variable] == block:
            has_failed = pattern[self._output_of[variable]]
            node = node.cofactor_true() if has_failed else node.cofactor_false()
            variable = node.node_var()
        return node
