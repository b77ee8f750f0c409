"""A tree with nothing left open, or a self-contained piece of one: what the interpreter runs and the encoder takes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
    DEPENDENCY,
    DYNAMIC,
    FORWARDING,
    RESTRICTION,
    Event,
    FaultTree,
    Gate,
    Kind,
    Node,
    Semantics,
    children_first,
    users,
)
from faultbridge.tree.semantics.activation import activation
from faultbridge.tree.semantics.draws import with_waiting_draws


class ClaimLike(Protocol):
    """A claim, as `recovery` defines it."""

    @property
    def gate(self) -> str: ...
    @property
    def spare(self) -> str: ...


class TransitionLike(Protocol):
    """A transition, as `recovery` defines it."""

    @property
    def source(self) -> int: ...
    @property
    def guard(self) -> frozenset[str]: ...
    @property
    def actions(self) -> Sequence[ClaimLike]: ...
    @property
    def target(self) -> int: ...


class Machine(Protocol):
    """A recovery automaton, as `recovery` defines it."""

    @property
    def events(self) -> Sequence[str]: ...
    @property
    def states(self) -> int: ...
    @property
    def initial(self) -> int: ...
    @property
    def transitions(self) -> Sequence[TransitionLike]: ...
    def step(self, state: int, failed: frozenset[str]) -> tuple[int, Sequence[ClaimLike]]: ...


def controlled_gates(machine: Machine) -> list[str]:
    """The spare gates for which a machine claims."""
    return sorted(
        {claim.gate for transition in machine.transitions for claim in transition.actions}
    )


@dataclass(frozen=True)
class System:
    """Nodes in the order of evaluation, each with its dormancy factor or tie rule; it runs until all `outputs` fail.

    Activation is spelt out (see `Activation`), so that it survives when gates are cut off or regrouped.
    `machines` choose the claims; with None they are made in fixed order.
    """

    nodes: Mapping[str, Node]
    outputs: tuple[str, ...]
    semantics: Semantics
    activated_by: Mapping[str, tuple[str, ...]]
    non_activating: frozenset[tuple[str, str]]
    machines: tuple[Machine, ...] | None = None

    @cached_property
    def events(self) -> list[Event]:
        """The basic events."""
        return [n for n in self.nodes.values() if isinstance(n, Event)]

    def gates(self, kinds: Iterable[Kind]) -> list[Gate]:
        """The gates of some kinds, in the order of evaluation."""
        wanted = frozenset(kinds)
        return [n for n in self.nodes.values() if isinstance(n, Gate) and n.kind in wanted]

    def gate(self, name: str) -> Gate:
        """The node of this name, which is known to be a gate."""
        node = self.nodes[name]
        assert isinstance(node, Gate)
        return node

    @cached_property
    def users(self) -> dict[str, list[Gate]]:
        """For each node the gates, dependencies and restrictions that list it."""
        return users(self.nodes)

    def spare_gates_of(self, unit: str) -> list[Gate]:
        """The spare gates that list a unit."""
        return [gate for gate in self.users[unit] if gate.kind is Kind.SPARE]

    def dependencies_on(self, name: str) -> list[Gate]:
        """The dependencies of which an event is a dependent."""
        return [
            d for d in self.users[name] if d.kind in DEPENDENCY and name in self._dependents[d.name]
        ]

    @cached_property
    def _dependents(self) -> dict[str, frozenset[str]]:
        return {d.name: frozenset(d.children[1:]) for d in self.gates(DEPENDENCY)}

    def affected(self, name: str) -> list[str]:
        """The nodes that a node's failure reaches directly: parents, and dependents through their dependency."""
        node = self.nodes[name]
        if node.kind in FORWARDING:
            return list(node.children[1:])
        return [
            g.name for g in self.users[name] if g.kind not in DEPENDENCY or g.children[0] == name
        ]

    def activating_units(self, name: str) -> tuple[str, ...] | None:
        """The units whose waking changes an event's rate, or lets a spare gate wake its own; None if always active."""
        node = self.nodes[name]
        if isinstance(node, Event):
            matters = (node.rate or node.distribution) and (
                node.dorm != 1 or "dorm" in dict(node.formulas)
            )
            return self.activated_by.get(name) if matters else None
        return self.activated_by.get(name) if node.kind is Kind.SPARE else None

    @cached_property
    def _restrictions_on(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for restriction in self.gates(RESTRICTION):
            for name in children_first(self.nodes, restriction.children):
                if isinstance(self.nodes[name], Event):
                    found.setdefault(name, []).append(restriction.name)
        return found

    def restrictions_on(self, event: str) -> list[str]:
        """The restrictions that can block an event: those above it."""
        return self._restrictions_on.get(event, [])

    @cached_property
    def machines_of(self) -> dict[str, list[Machine]]:
        """For each spare gate the machines that claim for it."""
        found: dict[str, list[Machine]] = {}
        for machine in self.machines or ():
            for gate in controlled_gates(machine):
                found.setdefault(gate, []).append(machine)
        return found

    def influences(self, name: str) -> list[str]:
        """The nodes on which a node's behaviour depends directly."""
        node = self.nodes[name]
        if node.kind in DEPENDENCY:
            return [node.children[0]]
        found = [
            *node.children,
            *(
                g.name
                for unit in self.activating_units(name) or ()
                for g in self.spare_gates_of(unit)
            ),
        ]
        if isinstance(node, Event):
            found += [d.name for d in self.dependencies_on(name)] + self.restrictions_on(name)
        elif node.kind is Kind.SPARE:
            found += [
                rival.name for unit in node.children[1:] for rival in self.spare_gates_of(unit)
            ]
            for machine in self.machines_of.get(name, ()):
                found += [*machine.events, *controlled_gates(machine)]
        return found

    def subsystem(self, outputs: Sequence[str]) -> "System":
        """The outputs and all that they depend on. It behaves as it does within the whole."""
        kept = reachable(outputs, self.influences)
        nodes: dict[str, Node] = {}
        for name in sorted(kept, key=self._position.__getitem__):
            node = self.nodes[name]
            if isinstance(node, Gate) and node.kind in DEPENDENCY:
                node = replace(
                    node, children=(node.children[0], *(c for c in node.children[1:] if c in kept))
                )
            nodes[name] = node
        activated_by = {
            name: units for name in nodes if (units := self.activating_units(name)) is not None
        }
        non_activating = frozenset(pair for pair in self.non_activating if pair[0] in kept)
        machines = self.machines
        if machines is not None:
            used = {id(m): m for name in nodes for m in self.machines_of.get(name, ())}
            machines = tuple(sorted(used.values(), key=lambda m: self._machine_position[id(m)]))
        return System(nodes, tuple(outputs), self.semantics, activated_by, non_activating, machines)

    @cached_property
    def _position(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.nodes)}

    @cached_property
    def _machine_position(self) -> dict[int, int]:
        return {id(machine): number for number, machine in enumerate(self.machines or ())}


def system_of(
    tree: FaultTree,
    semantics: Semantics,
    machines: Sequence[Machine] | None = None,
    top: str | None = None,
) -> System:
    """The system of a tree whose defaults are resolved, observed at `top` if that is given."""
    tree = with_waiting_draws(tree)
    awake = activation(tree)
    nodes = {name: tree.nodes[name] for name in tree.order}
    held = None if machines is None else tuple(machines)
    system = System(
        nodes, (top or tree.top,), semantics, awake.activated_by, awake.non_activating, held
    )
    if semantics == "nddft":
        _check_restrictions(system)
    return system


def _check_restrictions(system: System) -> None:
    """Dependents are admitted in step 1, where it is not yet known what a dynamic gate will do in step 3."""
    for restriction in system.gates(RESTRICTION):
        dynamic = [
            n
            for n in children_first(system.nodes, restriction.children)
            if system.nodes[n].kind in DYNAMIC
        ]
        for name in children_first(system.nodes, dynamic):
            if any(d.kind in FORWARDING for d in system.dependencies_on(name)):
                raise InputError(
                    f"{restriction.kind} {quoted(restriction.name)} restricts a spare or priority gate above the "
                    f"dependent event {quoted(name)}; that is supported under --semantics dft only",
                    restriction.place,
                )
