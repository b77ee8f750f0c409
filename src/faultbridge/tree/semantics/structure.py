"""Facts that follow from a system's shape: where order matters, and where a claim is no choice."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import (
    DEPENDENCY,
    DYNAMIC,
    FORWARDING,
    NO_OUTPUT,
    PRIORITY,
    RESTRICTION,
    STATIC,
    Event,
    Gate,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.system import System


class _SpareTraits(NamedTuple):
    """All that tells one spare from another, if both are plain events that only serve as spares."""

    rate: Fraction
    dorm: Fraction | None
    prob: Fraction | None
    formulas: tuple[tuple[str, Formula], ...]
    rate_ignores_activation: bool
    users: frozenset[str]
    non_activating_users: frozenset[str]


class Structure:
    """The facts about one system. Each is worked out when it is first asked for.

    A `dict[str, None]` is a set of names that keeps its order.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.leaks = cache(self._leaks)
        self.events_activated_by = cache(self._events_activated_by)

    # Where failures go

    def above(self, names: Iterable[str]) -> dict[str, None]:
        """These nodes and the gates above them."""
        return reachable(names, self._parents)

    def reaching(self, names: Iterable[str]) -> dict[str, None]:
        """These nodes and all whose failure can reach one, through gates, fdeps and pdeps."""
        return reachable(names, self._causes)

    @cached_property
    def above_dynamic(self) -> dict[str, None]:
        """The spare and priority gates, and the gates above them."""
        return self.above(gate.name for gate in self.system.gates(DYNAMIC))

    @cached_property
    def below_dynamic(self) -> dict[str, None]:
        """The nodes whose failure can reach a dynamic gate, a restriction or an rdep."""
        listed: list[str] = []
        for gate in self.system.gates(DYNAMIC | RESTRICTION | {Kind.RDEP}):
            listed += gate.children
        return self.reaching(listed)

    @cached_property
    def late(self) -> list[Gate]:
        """The fdeps and pdeps whose trigger can fail in step 3, too late for the event set."""
        dependencies = self.system.gates(FORWARDING)
        return [gate for gate in dependencies if gate.trigger in self.above_dynamic]

    @cached_property
    def critical(self) -> dict[str, None]:
        """The nodes whose failure alone ends the run: the top, and all below it through ORs."""
        if len(self.system.outputs) != 1:
            return {}
        return reachable(self.system.outputs, self._sufficient_children)

    @cached_property
    def order_sensitive(self) -> dict[str, None]:
        """The nodes for which it can matter in which of the rounds of one instant they fail."""
        spare_gates = self.system.gates([Kind.SPARE])
        gates = self.system.gates(PRIORITY | RESTRICTION)
        gates += [gate for gate in spare_gates if not self._has_private_spares(gate)]
        gates += [gate for gate in spare_gates if self._is_dormant_with_leaking_primary(gate)]
        return self.reaching(gate.name for gate in gates)

    def _parents(self, name: str) -> list[str]:
        return [user.name for user in self.system.users[name] if user.kind not in NO_OUTPUT]

    def _causes(self, name: str) -> Iterable[str]:
        node = self.system.nodes[name]
        if isinstance(node, Event):
            return [dependency.name for dependency in self.system.forwarding_to(name)]
        return [node.trigger] if node.kind in FORWARDING else node.children

    def _sufficient_children(self, name: str) -> Iterable[str]:
        node = self.system.nodes[name]
        is_or = isinstance(node, Gate) and node.kind in STATIC and node.threshold == 1
        return node.children if is_or else ()

    def _is_dormant_with_leaking_primary(self, gate: Gate) -> bool:
        return gate.name in self.system.activated_by and self.leaks(gate.primary)

    # What activating a unit does

    def _events_activated_by(self, unit: str) -> list[str]:
        """The events whose rate can change once a unit is activated, those of inner units too."""
        events: list[str] = []
        for inner_unit in reachable([unit], self._inner_units):
            activated = self._activated_with.get(inner_unit, ())
            events += [name for name in activated if isinstance(self.system.nodes[name], Event)]
        return list(dict.fromkeys(events))

    def _inner_units(self, unit: str) -> list[str]:
        """The units of the spare gates that are activated with a unit."""
        units: list[str] = []
        for name in self._activated_with.get(unit, ()):
            units += self.system.nodes[name].children
        return units

    @cached_property
    def _activated_with(self) -> dict[str, list[str]]:
        """For each unit, the events and spare gates to which its activation makes a difference."""
        activated_with: dict[str, list[str]] = {}
        for name in self.system.nodes:
            for unit in self.system.activating_units(name) or ():
                activated_with.setdefault(unit, []).append(name)
        return activated_with

    def _leaks(self, unit: str) -> bool:
        """Whether activating a unit can matter in another way than through its own failure."""
        activated = self.events_activated_by(unit)
        if not activated:
            return False
        inside = set(children_first(self.system.nodes, [unit]))
        if not inside.issuperset(activated) or not inside.isdisjoint(self._observed):
            return True
        return any(self._is_felt_outside(name, unit, inside) for name in inside)

    def _is_felt_outside(self, name: str, unit: str, inside: set[str]) -> bool:
        """Whether the failure of a node in a unit acts on more than the unit and its holders."""
        for user in self.system.users[name]:
            if user.kind in NO_OUTPUT:
                is_dependent = user.kind in DEPENDENCY and user.trigger != name
                stays_inside = is_dependent or inside.issuperset(user.children)
            else:
                is_holder = name == unit and user.kind is Kind.SPARE
                stays_inside = is_holder or user.name in inside
            if not stays_inside:
                return True
        return False

    @cached_property
    def _observed(self) -> set[str]:
        """The outputs, and the nodes that a machine or a rule of the strategy watches."""
        observed = {*self.system.outputs, *self.named_by_rules}
        for machine in self.system.machines or ():
            observed.update(machine.events)
        return observed

    @cached_property
    def named_by_rules(self) -> set[str]:
        """The nodes that some rule of the strategy asks about."""
        rules = [rule for own in (self.system.rules or {}).values() for rule in own]
        return {name for rule in rules for name in rule.nodes}

    # Where a claim is no choice

    def has_choice(self, gate: Gate) -> bool:
        """Whether a spare gate can have more than one sensible way to go on."""
        kinds = {self.kind_of_spare(spare) for spare in gate.spares}
        if len(kinds) == 1:
            return not self.never_declines(gate)
        return len(kinds) > 1

    def always_claims(self, gate: Gate) -> bool:
        """Whether a gate has one spare, and neither a rival nor another reason to decline it."""
        if len(gate.spares) != 1:
            return False
        if self.system.always_claim:
            return True
        has_rival = len(self.system.spare_gates_of(gate.spares[0])) > 1
        return not has_rival and self.never_declines(gate)

    def never_declines(self, gate: Gate) -> bool:
        """Whether declining a free spare is forbidden, or cannot be better than claiming it.

        The latter is so if the gate's failure ends the run. It is also so if the claim concerns
        nobody else, and only static gates lie above, for which a later failure is never worse.
        """
        if self.system.always_claim:
            return True
        if gate.name not in self.below_dynamic and self._has_private_spares(gate):
            return True
        return gate.name in self.critical

    def is_private(self, spare: str) -> bool:
        """Whether claiming a spare concerns its one gate alone."""
        return len(self.system.spare_gates_of(spare)) == 1 and not self.leaks(spare)

    def kind_of_spare(self, spare: str) -> Hashable:
        """A key that is equal for spares that are interchangeable while both are free."""
        event = self.system.nodes[spare]
        if not isinstance(event, Event) or not self._is_plain_spare(event):
            return spare
        users = frozenset(user.name for user in self.system.users[spare])
        non_activating = self.system.non_activating
        return _SpareTraits(
            rate=event.rate,
            dorm=event.dorm,
            prob=event.prob,
            formulas=event.formulas,
            rate_ignores_activation=self.system.activating_units(spare) is None,
            users=users,
            non_activating_users=frozenset(
                user for user in users if (user, spare) in non_activating
            ),
        )

    def check_claims_are_free(self) -> None:
        """Refuse a restriction above a spare gate: a claim would decide whether an event occurs."""
        for restriction in self.system.gates(RESTRICTION):
            for name in children_first(self.system.nodes, restriction.children):
                if self.system.nodes[name].kind is Kind.SPARE:
                    raise InputError(
                        f"{restriction.kind} {quoted(restriction.name)} is above the spare gate "
                        f"{quoted(name)}, so a claim could forbid an event: "
                        "no strategy can be synthesized (analyze works)",
                        restriction.place,
                    )

    def _has_private_spares(self, gate: Gate) -> bool:
        return all(self.is_private(spare) for spare in gate.spares)

    def _is_plain_spare(self, event: Event) -> bool:
        """Whether an event has no memory, and matters only to the gates that can claim it."""
        name = event.name
        if event.phases > 1 or name in self._observed:
            return False
        if not all(_lists_as_spare_or_dependent(user, name) for user in self.system.users[name]):
            return False
        activates_only_itself = set(self.events_activated_by(name)) <= {name}
        activated_only_by_itself = set(self.system.activating_units(name) or ()) <= {name}
        return activates_only_itself and activated_only_by_itself


def _lists_as_spare_or_dependent(user: Gate, name: str) -> bool:
    has_special_first_child = user.kind is Kind.SPARE or user.kind in DEPENDENCY
    return has_special_first_child and user.children[0] != name
