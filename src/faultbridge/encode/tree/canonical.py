"""Canonical states: whatever can no longer affect an output counts as failed, so that such states coincide."""

from collections.abc import Callable
from functools import partial

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of, const, ite
from faultbridge.encode.tree.layout import Field, View
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import (
    DEPENDENCY,
    DYNAMIC,
    NO_OUTPUT,
    RESTRICTION,
    Event,
    Gate,
    Kind,
    children_first,
)

Condition = Callable[[View], Expr]


def _always(_: View) -> Expr:
    return TRUE


class Canonical:
    """A node is needed if it is an output, or if a needed node that can still fail depends on it."""

    def __init__(self, running: View) -> None:
        """`running` is any state from which a command starts."""
        self.layout = layout = running.layout
        system = layout.system
        # For each node: who depends on it (None: always somebody), and under what further condition.
        self._reasons: dict[str, list[tuple[str | None, Condition]]] = {
            name: [] for name in system.nodes
        }
        for name in system.outputs:
            self._reasons[name].append((None, _always))
        for node in system.nodes.values():
            if isinstance(node, Gate):
                self._link(node)
        for gate in (
            layout.choosing
        ):  # what waits for a decision is taken up by that decision, so it has to be made
            above = layout.structure.above(layout.parents[gate.name])
            if layout.has_dormant_gates or any(
                system.nodes[name].kind in DYNAMIC for name in above
            ):
                self._reasons[gate.name] += [
                    (name, partial(View.has_lost, gate=gate)) for name in system.outputs
                ]
        # A machine is needed while one of its claims could still take effect.
        for number, machine in enumerate(system.machines or ()):
            pairs = sorted(
                {(claim.gate, claim.spare) for t in machine.transitions for claim in t.actions}
            )
            self._reasons[_machine(number)] = [
                (g, partial(_claimable, system.gate(g), spare)) for g, spare in pairs
            ]
            for event in machine.events:
                self._reasons[event].append((_machine(number), _always))
        self._groups = strongly_connected(
            self._reasons, lambda n: [user for user, _ in self._reasons[n] if user]
        )
        # Where a state is sure to be canonical already, a node whose need is as it was can be left alone. That is not
        # sure below a cycle, where the need is overestimated, or below what is not needed even at the start.
        at_start = self._needed(
            View(layout, {key: const(v.initial) for key, v in layout.variables.items()})
        )
        self._need_before = self._needed(running)
        for group in self._groups:
            users = [user for name in group for user, _ in self._reasons[name] if user]
            if (
                len(group) > 1
                or at_start[group[0]] is not TRUE
                or any(u not in self._need_before for u in users)
            ):
                for name in group:
                    del self._need_before[name]

    def _link(self, gate: Gate) -> None:
        layout, system, reasons = self.layout, self.layout.system, self._reasons
        if gate.kind in DEPENDENCY:
            reasons[gate.name] += [(dependent, _always) for dependent in gate.children[1:]]
            reasons[gate.children[0]].append(
                (gate.name, lambda view: ~view.flag("drawn", gate.name))
            )
            return
        if gate.kind in RESTRICTION:
            below = children_first(system.nodes, gate.children)
            reasons[gate.name] += [
                (name, _always) for name in below if isinstance(system.nodes[name], Event)
            ]
        if gate.kind is not Kind.SPARE:
            for child in dict.fromkeys(gate.children):
                reasons[child].append((gate.name, _always))
            return
        for position, unit in enumerate(gate.children):
            reasons[unit].append((gate.name, partial(_within_reach, gate, position)))
            if (
                position and not layout.free
            ):  # a gate that is free to decline never has to take a spare from another
                rivals = [rival.name for rival in system.spare_gates_of(unit) if rival is not gate]
                reasons[gate.name] += [
                    (rival, partial(View.is_free, spare=unit)) for rival in rivals
                ]
            if ("woken", unit) in layout.variables and layout.structure.leaks(unit):
                asleep = partial(_asleep, unit)
                reasons[gate.name] += [
                    (event, asleep) for event in layout.structure.events_activated_by(unit)
                ]

    def apply(self, view: View) -> View:
        """The canonical form of a state."""
        needed = self._needed(view)
        needed = {
            name: TRUE if need is self._need_before.get(name) else need
            for name, need in needed.items()
        }
        result, old = View(self.layout, dict(view.values)), self.layout.state
        for name, node in self.layout.system.nodes.items():
            need, kind = needed[name], node.kind
            if kind is Kind.PDEP:
                result.set("drawn", name, view.flag("drawn", name) | ~need)
                result.set("failed", name, view.failed(name) & need)
            elif kind not in NO_OUTPUT:
                result.set("failed", name, view.failed(name) | ~need)
        for field, name in view.values:
            value = view.values[field, name]
            if field == "safe":
                result.set(field, name, value & needed[name])
            elif (
                field in ("taken", "woken")
                and value is old[field, name]
                and self._untouched(result, field, name)
            ):
                continue
            elif field == "taken":
                result.set(field, name, value & ~result.failed(name))
            elif field in ("uses", "count"):
                result.set(field, name, ite(needed[name], value, const(0)))
            elif field == "woken":
                result.set(
                    field,
                    name,
                    value
                    | all_of(map(result.failed, self.layout.structure.events_activated_by(name))),
                )
            elif field == "machine":
                result.set(field, name, ite(needed[_machine(name)], value, const(0)))
        return result

    def _untouched(self, view: View, field: Field, unit: str) -> bool:
        names = [unit] if field == "taken" else self.layout.structure.events_activated_by(unit)
        return all(view.failed(name) is self.layout.state["failed", name] for name in names)

    def _needed(self, view: View) -> dict[str, Expr]:
        """Who is needed. In a cycle, a node that is not yet judged counts as needed if anything needs the cycle."""
        needed: dict[str, Expr] = {}
        live: dict[str | None, Expr] = {None: TRUE}
        nodes = self.layout.system.nodes
        can_fail = {name for name, node in nodes.items() if node.kind not in NO_OUTPUT}
        for group in self._groups:
            is_open = {name: view.is_open(name) if name in can_fail else TRUE for name in group}
            entered = FALSE
            if len(group) > 1:  # a node's reason to need itself adds nothing
                entered = any_of(
                    all_of([live[user], condition(view), is_open[name]])
                    for name in group
                    for user, condition in self._reasons[name]
                    if user in live
                )
            for name in group:
                needed[name] = any_of(
                    (live[user] if user is None or user in live else entered & is_open[user])
                    & condition(view)
                    for user, condition in self._reasons[name]
                )
                live[name] = needed[name] & is_open[name]
        return needed


def _within_reach(gate: Gate, position: int, view: View) -> Expr:
    taken = view.flag("taken", gate.children[position])
    return TRUE if taken is FALSE else view.holds(gate, position) | ~taken


def _machine(number: int | str) -> str:
    return f"\0machine {number}"  # no node has such a name


def _claimable(gate: Gate, spare: str, view: View) -> Expr:
    return view.is_free(spare) & ~view.holds(gate, gate.children.index(spare))


def _asleep(unit: str, view: View) -> Expr:
    return ~view.flag("woken", unit)
