"""Facts that follow from a system's shape: where order matters, and where a claim is no choice."""

from collections.abc import Iterable
from functools import cache, cached_property

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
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


class Structure:
    """Each fact is worked out when it is first asked for."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.leaks = cache(self._leaks)
        self.events_activated_by = cache(self._events_activated_by)

    def above(self, names: Iterable[str]) -> dict[str, None]:
        """These nodes and the gates above them."""
        return reachable(
            names, lambda n: [g.name for g in self.system.users[n] if g.kind not in NO_OUTPUT]
        )

    def reaching(self, names: Iterable[str]) -> dict[str, None]:
        """These nodes and all whose failure can reach one of them, through gates and forwarding dependencies."""

        def causes(name: str) -> Iterable[str]:
            node = self.system.nodes[name]
            if isinstance(node, Event):
                return [d.name for d in self.system.dependencies_on(name) if d.kind in FORWARDING]
            return node.children[:1] if node.kind in FORWARDING else node.children

        return reachable(names, causes)

    @cached_property
    def below_dynamic(self) -> dict[str, None]:
        """The nodes whose failure can reach more than static gates, and the targets of rdeps."""
        dynamic = self.system.gates(DYNAMIC | RESTRICTION | {Kind.RDEP})
        return self.reaching(child for gate in dynamic for child in gate.children)

    @cached_property
    def order_sensitive(self) -> dict[str, None]:
        """The nodes for which it can matter in which of several rounds at one instant they fail."""
        spare_gates = [
            g
            for g in self.system.gates([Kind.SPARE])
            if not all(map(self.is_private, g.children[1:]))
        ]
        spare_gates += [
            g
            for g in self.system.gates([Kind.SPARE])
            if g.name in self.system.activated_by and self.leaks(g.children[0])
        ]
        return self.reaching(
            gate.name for gate in [*self.system.gates(PRIORITY | RESTRICTION), *spare_gates]
        )

    @cached_property
    def above_dynamic(self) -> dict[str, None]:
        """The spare and priority gates, and the gates above them."""
        return self.above(gate.name for gate in self.system.gates(DYNAMIC))

    @cached_property
    def late(self) -> list[Gate]:
        """The forwarding dependencies whose trigger can fail in step 3, too late for the round's event set."""
        return [d for d in self.system.gates(FORWARDING) if d.children[0] in self.above_dynamic]

    @cached_property
    def _woken_by(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self.system.nodes:
            for unit in self.system.activating_units(name) or ():
                found.setdefault(unit, []).append(name)
        return found

    def _events_activated_by(self, unit: str) -> list[str]:
        """The events whose rate can change once a unit wakes."""
        nodes = self.system.nodes
        units = reachable(
            [unit],
            lambda u: [c for name in self._woken_by.get(u, ()) for c in nodes[name].children],
        )
        return list(
            dict.fromkeys(
                n for u in units for n in self._woken_by.get(u, ()) if isinstance(nodes[n], Event)
            )
        )

    @cached_property
    def _watched(self) -> set[str]:
        return {
            *self.system.outputs,
            *(name for machine in self.system.machines or () for name in machine.events),
        }

    def _leaks(self, unit: str) -> bool:
        """Whether waking a unit can matter in another way than through the unit's own failure."""
        woken = self.events_activated_by(unit)
        if not woken:
            return False
        inside = set(children_first(self.system.nodes, [unit]))
        if not inside.issuperset(woken) or not inside.isdisjoint(self._watched):
            return True
        for name in inside:
            for user in self.system.users[name]:
                if user.kind not in NO_OUTPUT:
                    stays = user.name in inside or (name == unit and user.kind is Kind.SPARE)
                else:
                    dependent = user.kind not in RESTRICTION and user.children[0] != name
                    stays = dependent or inside.issuperset(user.children)
                if not stays:
                    return True
        return False

    def is_private(self, spare: str) -> bool:
        """Whether claiming a spare concerns its one gate alone."""
        return len(self.system.spare_gates_of(spare)) == 1 and not self.leaks(spare)

    @cached_property
    def critical(self) -> dict[str, None]:
        """The nodes whose failure ends the run."""
        nodes = self.system.nodes

        def sufficient(name: str) -> Iterable[str]:
            node = nodes[name]
            return (
                node.children
                if isinstance(node, Gate) and node.kind in STATIC and node.threshold == 1
                else ()
            )

        return reachable(self.system.outputs, sufficient) if len(self.system.outputs) == 1 else {}

    def never_declines(self, gate: Gate) -> bool:
        """Whether leaving a free spare unclaimed cannot be better: it ends the run, or it helps nothing."""
        alone = gate.name not in self.below_dynamic and all(map(self.is_private, gate.children[1:]))
        return alone or gate.name in self.critical

    def always_claims(self, gate: Gate) -> bool:
        """Whether a gate has one spare, no rival for it, and no reason to decline it."""
        single = len(gate.children) == 2 and len(self.system.spare_gates_of(gate.children[1])) == 1
        return single and self.never_declines(gate)

    def kind_of_spare(self, spare: str) -> object:
        """Equal for spares that are interchangeable while both are free."""
        node, users = self.system.nodes[spare], self.system.users[spare]
        if not isinstance(node, Event) or node.phases > 1 or spare in self._watched:
            return spare
        if any(u.children[0] == spare or u.kind in STATIC | PRIORITY | RESTRICTION for u in users):
            return spare
        if self.events_activated_by(spare) not in ([], [spare]) or (
            self.system.activating_units(spare) or (spare,)
        ) != (spare,):
            return spare
        roles = frozenset(
            (user.name, (user.name, spare) in self.system.non_activating) for user in users
        )
        return (
            node.rate,
            node.dorm,
            node.prob,
            node.formulas,
            self.system.activating_units(spare) is None,
            roles,
        )

    def has_choice(self, gate: Gate) -> bool:
        """Whether a spare gate can have more than one sensible way to go on."""
        kinds = {self.kind_of_spare(spare) for spare in gate.children[1:]}
        return len(kinds) > 1 or (len(kinds) == 1 and not self.never_declines(gate))

    def check_claims_are_free(self) -> None:
        """Refuse a restriction above a spare gate: a claim would then decide whether an event may occur."""
        for restriction in self.system.gates(RESTRICTION):
            for name in children_first(self.system.nodes, restriction.children):
                if self.system.nodes[name].kind is Kind.SPARE:
                    raise InputError(
                        f"{restriction.kind} {quoted(restriction.name)} is above the spare gate {quoted(name)}, so a "
                        "claim could forbid an event: no strategy can be synthesized (analyze works)",
                        restriction.place,
                    )
