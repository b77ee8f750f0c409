"""A system as a static top over independent dynamic parts and plain events."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from faultbridge.reduce.modules.dutuit_rauzy import enclosing_modules
from faultbridge.reduce.modules.dynamic_nodes import dynamic_parts
from faultbridge.reduce.modules.factoring import add_factored
from faultbridge.reduce.modules.logic_builder import LogicBuilder
from faultbridge.reduce.modules.regrouping import add_regrouped
from faultbridge.reduce.modules.static_logic import static_logic
from faultbridge.reduce.modules.static_top import (
    INTERNAL,
    NEGATION,
    Logic,
    LogicGate,
    as_gate,
    gates_below,
)
from faultbridge.tree.model import DEPENDENCY, STATIC, Gate, Kind, Node
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Split:
    """A system in pieces that can be solved one by one.

    `logic` is the static top. It has the threshold and the children of each gate, children first,
    and leads from the outputs of the `parts` and from plain events to `top`.

    `system` has all these nodes, and fails when the original does. In it, a dependency with only
    static gates above its dependents has become logic. Those dependents, and the events that stand
    for the draws of such pdeps, are `hidden`: they do not fail in the rounds of the original.
    """

    system: System
    top: str
    logic: Mapping[str, tuple[int, tuple[str, ...]]]
    parts: tuple[System, ...]
    hidden: frozenset[str] = frozenset()

    @staticmethod
    def whole(system: System) -> "Split":
        """The system as its own only part."""
        return Split(system, system.outputs[0], {}, (system,))

    @cached_property
    def part_of(self) -> dict[str, int]:
        """For each output of a part, the index of that part."""
        found: dict[str, int] = {}
        for number, part in enumerate(self.parts):
            found.update(dict.fromkeys(part.outputs, number))
        return found

    def children(self, name: str) -> tuple[str, ...]:
        """A node's inputs in the static top. A leaf has none."""
        if name not in self.logic:
            return ()
        _, children = self.logic[name]
        return children

    @cached_property
    def module_of(self) -> dict[int, str]:
        """For the index of each part, the lowest module that contains all its outputs."""
        modules = enclosing_modules(self.top, self.children_with_parts())
        return {number: modules[_leaf_of_part(number)] for number in range(len(self.parts))}

    def children_with_parts(self) -> dict[str, tuple[str, ...]]:
        """The static top, with one common leaf below the outputs of each part, which it couples."""
        children = {name: self.children(name) for name in self.logic}
        for output, number in self.part_of.items():
            children[output] = (_leaf_of_part(number),)
        return children

    def has_fellow_outputs(self, leaf: str) -> bool:
        """Whether a leaf of the static top is one of several outputs of a part."""
        return leaf in self.part_of and len(self.parts[self.part_of[leaf]].outputs) > 1

    def merged(self, roots: Collection[str]) -> "Split":
        """The split in which each of these modules is one part, unless it lies within another."""
        if self.logic.keys().isdisjoint(roots):
            return self
        outside = {name: LogicGate(*gate) for name, gate in self.logic.items() if name not in roots}
        logic = gates_below(outside, self.top)
        leaves = _leaves(logic, self.top)
        old_parts = [part for part in self.parts if part.outputs[0] in leaves]
        new_parts = [self.system.subsystem([name]) for name in leaves if name in self.logic]
        return replace(self, logic=logic, parts=(*old_parts, *new_parts))


def split(whole: System, given: Collection[str] = ()) -> Split:
    """Split a system with one output into parts that are as small as possible.

    The static top is factored and regrouped, so that its modules are small too.
    This takes near-linear time. The nodes in `given` couple nothing, as if it were known when they
    fail. Each part then has its own copy of those that it needs.
    """
    system = whole.subsystem(whole.outputs)
    part_of = dynamic_parts(system, given)
    static = static_logic(system, part_of)

    # A system with given nodes is a module of an earlier split, whose gates keep their names.
    builder = LogicBuilder(part_of, prefix="given" if given else "g")
    top = add_factored(builder, gates_below(static.logic, static.top), static.top)
    top = add_regrouped(builder, top)
    logic = gates_below(builder.logic, top)

    gates = {name: as_gate(name, gate.threshold, gate.children) for name, gate in logic.items()}
    nodes = _dynamic_nodes(system, part_of) | static.events | gates
    rebuilt = replace(system, nodes=nodes, outputs=(top,))

    # A static gate over one part alone joins that part, which can then stop once the gate fails.
    above_parts = {name: gate for name, gate in logic.items() if name not in builder.part_of}
    static_top = gates_below(above_parts, top)
    parts = _parts(rebuilt, _leaves(static_top, top), builder.part_of)
    return Split(rebuilt, top, static_top, parts, static.hidden)


def split_with_negation(static: System) -> Split:
    """A system of static gates and NOTs, as it stands. Factoring assumes that logic is monotone."""
    logic = {}
    for gate in static.gates(STATIC | {Kind.NOT}):
        threshold = NEGATION if gate.kind is Kind.NOT else gate.threshold
        logic[gate.name] = LogicGate(threshold, gate.children)
    (top,) = static.outputs
    return Split(static, top, gates_below(logic, top), parts=())


def _leaf_of_part(number: int) -> str:
    return f"{INTERNAL}part {number}"


def _dynamic_nodes(system: System, dynamic: Collection[str]) -> dict[str, Node]:
    """The nodes with these names. Each dependency among them loses its other dependents."""
    nodes: dict[str, Node] = {}
    for name, node in system.nodes.items():
        if name not in dynamic:
            continue
        if isinstance(node, Gate) and node.kind in DEPENDENCY:
            children = tuple(child for child in node.children if child in dynamic)
            node = replace(node, children=children)
        nodes[name] = node
    return nodes


def _leaves(logic: Logic, top: str) -> dict[str, None]:
    """The nodes at which the logic below `top` ends, as an ordered set."""
    names = [top]
    for gate in logic.values():
        names += gate.children
    return dict.fromkeys(name for name in names if name not in logic)


def _parts(
    system: System, leaves: Collection[str], part_of: Mapping[str, int]
) -> tuple[System, ...]:
    """Each part as a system whose outputs are the leaves of the static top that lie in it."""
    outputs: dict[int, list[str]] = {}
    for leaf in leaves:
        if leaf in part_of:
            outputs.setdefault(part_of[leaf], []).append(leaf)
    return tuple(system.subsystem(names) for names in outputs.values())
