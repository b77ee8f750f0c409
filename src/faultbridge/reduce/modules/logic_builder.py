"""Building Boolean logic gate by gate, while tracking which gates depend on each other."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from faultbridge.reduce.modules.dynamic_nodes import ANY_PART
from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, Logic, LogicGate
from faultbridge.tree.model import Kind


class _OverlappingInputs(NamedTuple):
    """Some inputs of a gate, by position, and the bits of the shared nodes below them."""

    positions: list[int]
    shared_below: int


class LogicBuilder:
    """Logic under construction. Each gate is simplified as it is added.

    A node is *shared* if it is used more than once. All nodes of one part count as one there,
    because they are not independent. `part_of` gives the part of each dynamic node. The names of
    the gates start with `prefix`.
    """

    def __init__(self, part_of: Mapping[str, int], prefix: str = "g") -> None:
        self._prefix = prefix
        self.logic: Logic = {}
        self.part_of = dict(part_of)  # a gate is added if all its leaves lie in one part
        self._shared_gates: set[str] = set()
        # Sets of shared nodes are bit masks, since one is kept for every gate.
        self._bit_of: dict[Hashable, int] = {}
        self._shared_below: dict[str, int] = {}

    def part_or_self(self, name: str) -> Hashable:
        """A key that is equal for the nodes of one part, and differs for all others."""
        return self.part_of.get(name, name)

    def declare_shared(self, name: str) -> None:
        """Note that a gate or leaf is shared. This has to precede the gates that use it."""
        bit = self._bit_of.setdefault(self.part_or_self(name), 1 << len(self._bit_of))
        self._shared_below[name] = self._shared_below.get(name, 0) | bit
        self._shared_gates.add(name)

    def declare_replacement(self, old: str, new: str) -> None:
        """Note that `new` stands for the gate `old`, and so is shared wherever that was."""
        self._shared_below[new] = self._shared_below.get(new, 0) | self._shared_below[old]

    def add_junction(self, kind: Kind, children: Sequence[str], flatten: bool = True) -> str:
        """Add an AND or an OR, as `add_gate` does."""
        threshold = 1 if kind is Kind.OR else len(children)
        return self.add_gate(threshold, children, flatten)

    def add_gate(self, threshold: int, children: Sequence[str], flatten: bool = True) -> str:
        """The name of a node that fails once `threshold` of the children have.

        That is a new gate, unless NEVER or one of the children will do. With `flatten`, an AND or
        OR takes over the inputs of the children of its own kind that are not shared.
        """
        can_fail = tuple([child for child in children if child != NEVER])
        if threshold > len(can_fail):
            return NEVER
        gate = LogicGate(threshold, can_fail)
        kind = gate.kind
        if kind is not Kind.VOT:
            inputs = self._flattened_inputs(gate) if flatten else can_fail
            distinct = tuple(dict.fromkeys(inputs))
            gate = LogicGate(1 if kind is Kind.OR else len(distinct), distinct)
        if len(gate.children) == 1:
            return gate.children[0]
        return self._store(gate)

    def dependent_groups(self, children: Sequence[str]) -> list[list[str]]:
        """The children in groups that are independent of each other, in the order of the children.

        Two children are in one group if they have a shared node in common, directly or through
        other children.
        """
        below_several = self._shared_below_several(children)
        alone: list[list[int]] = []
        groups: list[_OverlappingInputs] = []
        for position, child in enumerate(children):
            shared = self._shared_below.get(child, 0) & below_several
            if shared:
                groups = _join_overlapping(groups, _OverlappingInputs([position], shared))
            else:
                alone.append([position])
        together = [sorted(group.positions) for group in groups]
        return [[children[i] for i in positions] for positions in sorted(alone + together)]

    def _shared_below_several(self, children: Sequence[str]) -> int:
        """The shared nodes that lie below more than one of the children."""
        below_one = 0
        below_several = 0
        for child in children:
            shared = self._shared_below.get(child, 0)
            below_several |= below_one & shared
            below_one |= shared
        return below_several

    def _flattened_inputs(self, gate: LogicGate) -> list[str]:
        inputs: list[str] = []
        for child in gate.children:
            inner = self.logic.get(child)
            if inner and child not in self._shared_gates and gate.can_take_over(inner):
                inputs += inner.children
            else:
                inputs.append(child)
        return inputs

    def _store(self, gate: LogicGate) -> str:
        name = f"{INTERNAL}{self._prefix}{len(self.logic)}"
        self.logic[name] = gate
        shared = 0
        for child in gate.children:
            shared |= self._shared_below.get(child, 0)
        self._shared_below[name] = shared

        parts = {self.part_of.get(child) for child in gate.children} - {ANY_PART}
        part = parts.pop() if parts else ANY_PART
        if part is not None and not parts:
            self.part_of[name] = part
        return name


def _join_overlapping(
    groups: list[_OverlappingInputs], new: _OverlappingInputs
) -> list[_OverlappingInputs]:
    """The groups with one more, which absorbs those that it overlaps."""
    apart = []
    for group in groups:
        if group.shared_below & new.shared_below:
            positions = group.positions + new.positions
            new = _OverlappingInputs(positions, group.shared_below | new.shared_below)
        else:
            apart.append(group)
    return [*apart, new]
