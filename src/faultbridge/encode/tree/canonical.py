"""Canonical states: whatever can no longer affect an output counts as failed, so that such states coincide."""

from collections.abc import Callable
from functools import partial

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of, const, ite
from faultbridge.encode.tree.layout import Layout, View
from faultbridge.graphs import strongly_connected
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT, RESTRICTION, Event, Gate, Kind, children_first
from faultbridge.tree.system import controlled_gates

Condition = Callable[[View], Expr]


def _always(_: View) -> Expr:
    return TRUE


class Canonical:
    """A node is needed if it is an output, or if a needed node that can still fail depends on it."""

    def __init__(self, layout: Layout) -> None:
        self.layout, system = layout, layout.system
        # For each node: who depends on it (None: always somebody), and under what further condition.
        self._reasons: dict[str, list[tuple[str | None, Condition]]] = {name: [] for name in system.nodes}
        for name in system.outputs:
            self._reasons[name].append((None, _always))
        for node in system.nodes.values():
            if isinstance(node, Gate):
                self._link(node)
        self._controlled = [controlled_gates(machine) for machine in system.machines or ()]
        for machine, gates in zip(system.machines or (), self._controlled):
            for event in machine.events:
                self._reasons[event] += [(gate, _always) for gate in gates]
        self._groups = strongly_connected(system.nodes, lambda n: [user for user, _ in self._reasons[n] if user])

    def _link(self, gate: Gate) -> None:
        layout, system, reasons = self.layout, self.layout.system, self._reasons
        if gate.kind in DEPENDENCY:
            reasons[gate.name] += [(dependent, _always) for dependent in gate.children[1:]]
            reasons[gate.children[0]].append((gate.name, lambda view: ~view.flag("drawn", gate.name)))
            return
        if gate.kind in RESTRICTION:
            below = children_first(system.nodes, gate.children)
            reasons[gate.name] += [(name, _always) for name in below if isinstance(system.nodes[name], Event)]
        if gate.kind is not Kind.SPARE:
            for child in dict.fromkeys(gate.children):
                reasons[child].append((gate.name, _always))
            return
        for position, unit in enumerate(gate.children):
            reasons[unit].append((gate.name, partial(_within_reach, gate, position)))
            if position and not layout.free:  # a gate that is free to decline never has to take a spare from another
                rivals = [rival.name for rival in system.holders(unit) if rival is not gate]
                reasons[gate.name] += [(rival, partial(View.is_free, spare=unit)) for rival in rivals]
            if ("woken", unit) in layout.variables and layout.structure.leaks(unit):
                asleep = partial(_asleep, unit)
                reasons[gate.name] += [(event, asleep) for event in layout.structure.woken_events(unit)]

    def apply(self, view: View) -> View:
        """The canonical form of a state."""
        needed, live = self._needed(view)
        result = view.copy()
        for name, need in needed.items():
            kind = self.layout.system.nodes[name].kind
            if kind is Kind.PDEP:
                result.set("drawn", name, view.flag("drawn", name) | ~need)
                result.set("failed", name, view.failed(name) & need)
            elif kind not in NO_OUTPUT:
                result.set("failed", name, view.failed(name) | ~need)
        for field, name in view.values:
            value = view.values[field, name]
            if field == "safe":
                result.set(field, name, value & needed[name])
            elif field == "taken":
                result.set(field, name, value & ~result.failed(name))
            elif field in ("uses", "count"):
                result.set(field, name, ite(needed[name], value, const(0)))
            elif field == "woken":
                result.set(field, name, value | all_of(map(result.failed, self.layout.structure.woken_events(name))))
            elif field == "machine":
                result.set(field, name, ite(any_of(live[g] for g in self._controlled[int(name)]), value, const(0)))
        return result

    def _needed(self, view: View) -> tuple[dict[str, Expr], dict[str, Expr]]:
        """Who is needed, and who is needed and open. In a cycle, a node not yet judged is if anything enters it."""
        needed: dict[str, Expr] = {}
        live: dict[str | None, Expr] = {None: TRUE}
        nodes = self.layout.system.nodes
        for group in self._groups:
            is_open = {name: TRUE if nodes[name].kind in NO_OUTPUT else view.is_open(name) for name in group}
            entered = FALSE
            if len(group) > 1:
                entered = any_of(
                    all_of([live[user], condition(view), is_open[name]])
                    for name in group
                    for user, condition in self._reasons[name]
                    if user in live
                )
            for name in group:
                needed[name] = any_of(
                    (live[user] if user is None or user in live else entered & is_open[user]) & condition(view)
                    for user, condition in self._reasons[name]
                )
                live[name] = needed[name] & is_open[name]
        return needed, {name: live[name] for name in needed}


def _within_reach(gate: Gate, position: int, view: View) -> Expr:
    taken = view.flag("taken", gate.children[position])
    return TRUE if taken is FALSE else view.holds(gate, position) | ~taken


def _asleep(unit: str, view: View) -> Expr:
    return ~view.flag("woken", unit)
