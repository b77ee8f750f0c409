"""The piece of a tree that the claims of some gates depend on, for as long as they can matter.

A node is *moot* once every way from it to the top leads through a node that has failed. When all
the gates are moot, no claim of theirs has an effect on the top, and the piece's run ends.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, LogicGate, as_gate
from faultbridge.tree.model import (
    DEPENDENCY,
    DYNAMIC,
    NO_OUTPUT,
    PRIORITY,
    STATIC,
    Event,
    Gate,
    Kind,
    Node,
    children_first,
)
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System, controlled_gates

_END = f"{INTERNAL}all gates are moot"


@dataclass(frozen=True)
class Surroundings:
    """The spare `gates` in a `system` that ends when they are all moot.

    The static gates above the piece are cut down to their inputs from it, under names of their own.
    Some of these `stand_for` a gate of the tree: until the run ends, they fail just when it does.
    """

    gates: tuple[str, ...]
    system: System
    stand_for: dict[str, str]


class SurroundingsFinder:
    """Cuts the surroundings of gates out of one system."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._position = {name: number for number, name in enumerate(system.nodes)}

    def around(self, gates: Sequence[str]) -> Surroundings:
        """The surroundings of some gates, which include all their rivals."""
        piece = self._piece(gates)
        moot = _MootLogic(self._system, self._structure, gates, piece, self._seen_by_others(gates))
        above = [self._system.gate(name) for name in self._above(piece.nodes)]
        logic = {gate.name: _as_logic(gate) for gate in above if gate.kind in STATIC} | moot.logic

        nodes: dict[str, Node] = {name: _without_phases(node) for name, node in piece.nodes.items()}
        name_in_piece = {name: name for name in nodes}
        for name, (threshold, children) in logic.items():
            inputs = tuple(name_in_piece[child] for child in children if child in name_in_piece)
            if len(inputs) >= threshold:
                name_in_piece[name] = f"{INTERNAL}{name}{INTERNAL}around {gates[0]}"
                nodes[name_in_piece[name]] = as_gate(name_in_piece[name], threshold, inputs)
        cut_down = [gate for gate in above if gate.name in name_in_piece]
        faithful = self._faithful(cut_down, piece.nodes, moot)
        stand_for = {name_in_piece[name]: name for name in faithful}
        end = name_in_piece.get(_END, NEVER)
        nodes.setdefault(end, Event(NEVER, dorm=Fraction(1)))
        system = replace(piece, nodes=nodes, outputs=(end,))
        return Surroundings(tuple(gates), system, stand_for)

    @cached_property
    def _structure(self) -> Structure:
        return Structure(replace(self._system, machines=None))

    @cached_property
    def _gates_watching(self) -> dict[str, set[str]]:
        """For an event, the gates of the machines that watch it."""
        watching: dict[str, set[str]] = {}
        for machine in self._system.machines or ():
            gates = controlled_gates(machine)
            for event in machine.events:
                watching.setdefault(event, set()).update(gates)
        return watching

    def _seen_by_others(self, gates: Collection[str]) -> list[str]:
        """Those of the gates whose claim wakes an event that another gate's machine watches."""
        seen = []
        for gate in map(self._system.gate, gates):
            woken = [e for unit in gate.spares for e in self._structure.events_activated_by(unit)]
            watchers = set().union(*(self._gates_watching.get(event, ()) for event in woken))
            if watchers.difference(gates, children_first(self._system.nodes, [gate.name])):
                seen.append(gate.name)
        return seen

    def _piece(self, gates: Collection[str]) -> System:
        """The gates with all that they depend on, and the gates that depend on nothing else."""
        inside = dict.fromkeys(self._system.subsystem(list(gates)).nodes)
        for name in self._above(inside):
            gate = self._system.gate(name)
            if gate.kind in STATIC | DYNAMIC and all(child in inside for child in gate.children):
                inside[name] = None
        return self._system.subsystem(list(inside))

    def _above(self, names: Collection[str]) -> list[str]:
        """The other gates above some nodes, children first."""
        others = [name for name in self._structure.above(names) if name not in names]
        return sorted(others, key=self._position.__getitem__)

    def _faithful(self, gates: list[Gate], piece: Collection[str], moot: "_MootLogic") -> list[str]:
        """Those of the gates whose inputs from outside the piece would each end the run."""
        faithful: dict[str, None] = {}
        for gate in gates:
            outside = (name for name in gate.children if name not in piece and name not in faithful)
            if all(moot.follows_from(self._failing_with(name)) for name in outside):
                faithful[gate.name] = None
        return list(faithful)

    def _failing_with(self, name: str) -> set[str]:
        """A node, and the static gates that its failure alone fails."""
        failed = {name}
        for gate in map(self._system.gate, self._above([name])):
            if gate.kind in STATIC and _fails(_as_logic(gate), failed):
                failed.add(gate.name)
        return failed


class _MootLogic:
    """Static `logic` over the nodes of a tree, whose last gate fails when all `gates` are moot."""

    def __init__(
        self,
        system: System,
        structure: Structure,
        gates: Collection[str],
        piece: System,
        seen_by_others: Collection[str],
    ) -> None:
        self.logic: dict[str, LogicGate] = {}
        # Under a priority gate a failure may save the system, so there it does not end the run.
        inputs = [child for gate in piece.gates(PRIORITY) for child in gate.children]
        self._below_priority = set(children_first(piece.nodes, inputs))
        self._system = system
        self._structure = structure
        self._gates = gates
        self._top = system.outputs[0]
        self._known: dict[str, str] = {}
        conditions = list(self._all_moot(gates))
        for gate in map(system.gate, gates):
            # A claim may wake events that matter outside the unit too.
            for unit in filter(structure.leaks, gate.children):
                woken = self._all_of(map(self._moot, structure.events_activated_by(unit)))
                conditions.append(self._failed_or([gate.name], woken))
        conditions += [self._failed_or([gate], self._top) for gate in seen_by_others]
        distinct = tuple(dict.fromkeys(conditions))
        self.logic[_END] = LogicGate(len(distinct), distinct)

    def follows_from(self, failed: set[str]) -> bool:
        """Whether all gates are moot once these nodes have failed."""
        failed = set(failed)
        for name, gate in self.logic.items():
            if _fails(gate, failed):
                failed.add(name)
        return _END in failed

    def _all_moot(self, gates: Collection[str]) -> Iterator[str]:
        """Gates with the same users are taken together, which keeps equal ones interchangeable."""
        by_users: dict[tuple[str, ...], list[str]] = {}
        for gate in gates:
            users = tuple(user.name for user in self._system.users[gate])
            by_users.setdefault(users, []).append(gate)
        for siblings in by_users.values():
            yield self._condition_for(siblings)

    def _moot(self, name: str) -> str:
        """The node or the gate of the logic whose failure says that a node is moot."""
        if name not in self._known:
            self._known[name] = self._condition_for([name])
        return self._known[name]

    def _condition_for(self, siblings: list[str]) -> str:
        """That for some nodes, which have the same users, all being moot."""
        name = siblings[0]
        users = self._system.users[name]
        users = [user for user in users if user.kind not in DEPENDENCY or user.trigger == name]
        if name == self._top or not users or any(user.kind in NO_OUTPUT for user in users):
            return self._failed_or(siblings, self._top)
        through_users = self._all_of(map(self._has_no_more_use_for_inputs, users))
        fails_its_users = all(user.kind in STATIC and user.threshold == 1 for user in users)
        return through_users if fails_its_users else self._failed_or(siblings, through_users)

    def _failed_or(self, names: list[str], other: str) -> str:
        if self._below_priority.isdisjoint(names):
            return self._any_of([self._all_of(names), other])
        return other

    def _has_no_more_use_for_inputs(self, user: Gate) -> str:
        """A spare gate that is moot may still take a spare from a rival, or wake an event."""
        is_other_spare_gate = user.kind is Kind.SPARE and user.name not in self._gates
        if is_other_spare_gate and not all(map(self._structure.is_private, user.spares)):
            return self._failed_or([user.name], self._top)
        return self._moot(user.name)

    def _all_of(self, names: Iterable[str]) -> str:
        distinct = tuple(dict.fromkeys(names))
        return self._gate(len(distinct), distinct)

    def _any_of(self, names: Iterable[str]) -> str:
        return self._gate(1, tuple(dict.fromkeys(names)))

    def _gate(self, threshold: int, children: tuple[str, ...]) -> str:
        if len(children) == 1:
            return children[0]
        name = f"{INTERNAL}moot {len(self.logic)}"
        self.logic[name] = LogicGate(threshold, children)
        return name


def _as_logic(gate: Gate) -> LogicGate:
    return LogicGate(gate.threshold, gate.children)


def _fails(gate: LogicGate, failed: set[str]) -> bool:
    return sum(child in failed for child in gate.children) >= gate.threshold


def _without_phases(node: Node) -> Node:
    """Neither machines nor rules see a phase, and any order of failures can occur without them."""
    return replace(node, phases=1) if isinstance(node, Event) else node
