"""A tree with nothing left open, or a self-contained piece of one.

This is what the interpreter runs and what the encoder translates.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.graphs import connected, reachable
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
    gates_among,
    users,
)
from faultbridge.tree.semantics.activation import activation
from faultbridge.tree.semantics.claim_rules import RulesByGate
from faultbridge.tree.semantics.draws import with_waiting_draws


# `tree` may not import `recovery`, so these three say what it needs of a recovery automaton.
class ClaimLike(Protocol):
    """The order that a spare gate take a spare."""

    @property
    def gate(self) -> str: ...
    @property
    def spare(self) -> str: ...


class TransitionLike(Protocol):
    """A machine's move when exactly the events of `guard` fail, with the claims that it makes."""

    @property
    def source(self) -> int: ...
    @property
    def guard(self) -> frozenset[str]: ...
    @property
    def actions(self) -> Sequence[ClaimLike]: ...
    @property
    def target(self) -> int: ...


class MachineLike(Protocol):
    """A recovery automaton: a Mealy machine that watches some `events` and makes claims."""

    @property
    def events(self) -> Sequence[str]: ...
    @property
    def states(self) -> int: ...
    @property
    def initial(self) -> int: ...
    @property
    def transitions(self) -> Sequence[TransitionLike]: ...
    def step(self, state: int, failed: frozenset[str]) -> tuple[int, Sequence[ClaimLike]]: ...


def controlled_gates(machine: MachineLike) -> list[str]:
    """The spare gates for which a machine claims, sorted by name."""
    # Many transitions may share one long tuple of claims.
    distinct = {id(transition.actions): transition.actions for transition in machine.transitions}
    return sorted({claim.gate for actions in distinct.values() for claim in actions})


@dataclass(frozen=True)
class System:
    """Nodes in the order of evaluation, which run until all `outputs` have failed.

    Every event has its dormancy factor, and every priority gate its tie rule. `activated_by` and
    `non_activating` are those of an `Activation`. They are stored so that they survive when gates
    are cut off or regrouped. `machines` choose the claims; None stands for the fixed order.
    Where claims are free choices, `always_claim` forbids a gate to decline a free spare.
    The gates that have `rules` follow those and not the machines; only the encoder runs rules.
    """

    nodes: Mapping[str, Node]
    outputs: tuple[str, ...]
    semantics: Semantics
    activated_by: Mapping[str, tuple[str, ...]]
    non_activating: frozenset[tuple[str, str]]
    machines: tuple[MachineLike, ...] | None = None
    always_claim: bool = False
    rules: RulesByGate | None = None

    # The nodes

    @cached_property
    def events(self) -> list[Event]:
        """The basic events."""
        return [node for node in self.nodes.values() if isinstance(node, Event)]

    @property
    def is_markovian(self) -> bool:
        """Whether no event has a Weibull or log-normal lifetime."""
        return not any(event.distribution for event in self.events)

    def gates(self, kinds: Iterable[Kind]) -> list[Gate]:
        """The gates of some kinds, in the order of evaluation."""
        return gates_among(self.nodes, kinds)

    def gate(self, name: str) -> Gate:
        """The node of this name, which is known to be a gate."""
        node = self.nodes[name]
        assert isinstance(node, Gate)
        return node

    # What acts on a node, and what it acts on

    @cached_property
    def users(self) -> dict[str, list[Gate]]:
        """For each node, the gates, dependencies and restrictions that list it."""
        return users(self.nodes)

    def spare_gates_of(self, unit: str) -> list[Gate]:
        """The spare gates that list a unit."""
        return [gate for gate in self.users[unit] if gate.kind is Kind.SPARE]

    @cached_property
    def rival_groups(self) -> list[list[str]]:
        """The spare gates in groups that are linked by common units, in the order of evaluation.

        A gate without a rival is a group of its own.
        """
        gates = self.gates([Kind.SPARE])
        first_to_list: dict[str, str] = {}
        links = []
        for gate in gates:
            for unit in gate.children:
                links.append((gate.name, first_to_list.setdefault(unit, gate.name)))
        groups = connected([gate.name for gate in gates], links)
        return [sorted(group, key=self._position.__getitem__) for group in groups]

    def dependencies_on(self, name: str) -> list[Gate]:
        """The dependencies of which an event is a dependent."""
        return list(self._dependencies_on.get(name, ()))

    def forwarding_to(self, name: str) -> list[Gate]:
        """The fdeps and pdeps that can fail an event."""
        return [gate for gate in self.dependencies_on(name) if gate.kind in FORWARDING]

    def rdeps_on(self, name: str) -> list[Gate]:
        """The rdeps that can change the rate of an event."""
        return [gate for gate in self.dependencies_on(name) if gate.kind is Kind.RDEP]

    def restrictions_on(self, event: str) -> list[str]:
        """The restrictions that can block an event: those above it."""
        return self._restrictions_on.get(event, [])

    def affected(self, name: str) -> list[str]:
        """The nodes that a node's failure reaches directly.

        These are its parents, its restrictions and the dependencies that it triggers. For an fdep
        or a pdep they are the dependents.
        """
        node = self.nodes[name]
        if isinstance(node, Gate) and node.kind in FORWARDING:
            return list(node.dependents)
        return [
            user.name
            for user in self.users[name]
            if user.kind not in DEPENDENCY or user.trigger == name
        ]

    def activating_units(self, name: str) -> tuple[str, ...] | None:
        """The units that activate a node, or None if the node behaves as if always active.

        Activation makes a difference only to a spare gate, which passes it on to its unit, and to
        an event whose dormant rate differs from its active one.
        """
        units = self.activated_by.get(name)
        if units is None:
            return None
        node = self.nodes[name]
        if isinstance(node, Event):
            return units if _dormancy_matters(node) else None
        return units if node.kind is Kind.SPARE else None

    @cached_property
    def machines_of(self) -> dict[str, list[MachineLike]]:
        """For each spare gate, the machines that claim for it."""
        machines_of: dict[str, list[MachineLike]] = {}
        for machine in self.machines or ():
            for gate in self._controlled_by[id(machine)]:
                machines_of.setdefault(gate, []).append(machine)
        return machines_of

    def influences(self, name: str) -> list[str]:
        """The nodes on which a node's behaviour depends directly."""
        node = self.nodes[name]
        if isinstance(node, Event):
            dependencies = [dependency.name for dependency in self.dependencies_on(name)]
            return self._activating_gates(name) + dependencies + self.restrictions_on(name)
        if node.kind in DEPENDENCY:
            return [node.trigger]
        if node.kind is Kind.SPARE:
            return [*node.children, *self._activating_gates(name), *self._bearing_on_claims(node)]
        return list(node.children)

    def _activating_gates(self, name: str) -> list[str]:
        return self._gates_listing(self.activating_units(name) or ())

    def _bearing_on_claims(self, gate: Gate) -> list[str]:
        """The rivals for a gate's spares, and all that its rules and machines watch or control."""
        nodes = self._gates_listing(gate.spares)
        for rule in (self.rules or {}).get(gate.name, ()):
            nodes += rule.nodes
        for machine in self.machines_of.get(gate.name, ()):
            nodes += machine.events
            nodes += self._controlled_by[id(machine)]
        return nodes

    def _gates_listing(self, units: Iterable[str]) -> list[str]:
        gates: list[str] = []
        for unit in units:
            gates += [gate.name for gate in self.spare_gates_of(unit)]
        return gates

    @cached_property
    def _controlled_by(self) -> dict[int, list[str]]:
        return {id(machine): controlled_gates(machine) for machine in self.machines or ()}

    @cached_property
    def _dependencies_on(self) -> dict[str, list[Gate]]:
        dependencies_on: dict[str, list[Gate]] = {}
        for dependency in self.gates(DEPENDENCY):
            for name in dict.fromkeys(dependency.dependents):
                dependencies_on.setdefault(name, []).append(dependency)
        return dependencies_on

    @cached_property
    def _restrictions_on(self) -> dict[str, list[str]]:
        restrictions_on: dict[str, list[str]] = {}
        for restriction in self.gates(RESTRICTION):
            for name in children_first(self.nodes, restriction.children):
                if isinstance(self.nodes[name], Event):
                    restrictions_on.setdefault(name, []).append(restriction.name)
        return restrictions_on

    # Pieces

    def subsystem(self, outputs: Sequence[str]) -> "System":
        """The outputs and all that they depend on. It behaves as it does within the whole.

        The cost is that of the piece, so that cutting a system into many stays linear.
        """
        kept = reachable(outputs, self.influences)
        in_order = sorted(kept, key=self._position.__getitem__)
        nodes = {name: _with_dependents_among(kept, self.nodes[name]) for name in in_order}
        activated_by = {}
        for name in nodes:
            units = self.activating_units(name)
            if units is not None:
                activated_by[name] = units
        non_activating = frozenset(
            (gate, unit) for gate, unit in self.non_activating if gate in kept
        )
        return replace(
            self,
            nodes=nodes,
            outputs=tuple(outputs),
            activated_by=activated_by,
            non_activating=non_activating,
            machines=self._machines_claiming_for(nodes),
            rules=self.rules and {name: self.rules[name] for name in nodes if name in self.rules},
        )

    def _machines_claiming_for(self, names: Iterable[str]) -> tuple[MachineLike, ...] | None:
        if self.machines is None:
            return None
        positions: set[int] = set()
        for name in names:
            for machine in self.machines_of.get(name, ()):
                positions.add(self._machine_position[id(machine)])
        return tuple(self.machines[position] for position in sorted(positions))

    @cached_property
    def _position(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.nodes)}

    @cached_property
    def _machine_position(self) -> dict[int, int]:
        """By `id`, since hashing a machine would read all its transitions."""
        return {id(machine): position for position, machine in enumerate(self.machines or ())}


def system_of(
    tree: FaultTree,
    semantics: Semantics,
    machines: Sequence[MachineLike] | None = None,
    top: str | None = None,
) -> System:
    """The system of a tree whose defaults are resolved. Its output is `top`, or the tree's top."""
    tree = with_waiting_draws(tree)
    when_active = activation(tree)
    system = System(
        nodes={name: tree.nodes[name] for name in tree.order},
        outputs=(top or tree.top,),
        semantics=semantics,
        activated_by=when_active.activated_by,
        non_activating=when_active.non_activating,
        machines=None if machines is None else tuple(machines),
    )
    if semantics == "nddft":
        for restriction in system.gates(RESTRICTION):
            _check_decidable_in_step_one(restriction, system)
    return system


def _dormancy_matters(event: Event) -> bool:
    may_differ_from_one = event.dorm != 1 or "dorm" in dict(event.formulas)
    return event.fails_over_time and may_differ_from_one


def _with_dependents_among(kept: Container[str], node: Node) -> Node:
    if isinstance(node, Event) or node.kind not in DEPENDENCY:
        return node
    dependents = [name for name in node.dependents if name in kept]
    return replace(node, children=(node.trigger, *dependents))


def _check_decidable_in_step_one(restriction: Gate, system: System) -> None:
    """Step 1 admits dependents, and cannot know what a dynamic gate will do in step 3."""
    restricted = children_first(system.nodes, restriction.children)
    dynamic_gates = [name for name in restricted if system.nodes[name].kind in DYNAMIC]
    for name in children_first(system.nodes, dynamic_gates):
        if system.forwarding_to(name):
            raise InputError(
                f"{restriction.kind} {quoted(restriction.name)} restricts a spare or priority "
                f"gate above the dependent event {quoted(name)}; "
                "that is supported under --semantics dft only",
                restriction.place,
            )
