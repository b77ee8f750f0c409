"""The neighbourhood of a spare gate in a large module: the gate and its nearest rivals."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.static_top import INTERNAL, as_gate
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, Event, Gate, Kind, Node, children_first
from faultbridge.tree.semantics.system import System

_MOST_RIVALS_TRIED = 12


def with_nearest_rivals(gate: Gate, module: System, most_states: float) -> list[Gate]:
    """The gate, and then as many of its rivals and of theirs as these states have room for."""

    def rivals(name: str) -> list[str]:
        spares = module.gate(name).spares
        return [rival.name for spare in spares for rival in module.spare_gates_of(spare)]

    gates = [gate]
    for name in list(reachable([gate.name], rivals))[1 : _MOST_RIVALS_TRIED + 1]:
        larger = [*gates, module.gate(name)]
        if states_by_shape(shape_of(module, larger)) <= most_states:
            gates = larger
    return gates


def in_series(module: System, gates: list[Gate]) -> System:
    """These gates and all below them under one OR, with their true rates and no dependencies."""
    nodes = _nodes_below(module, gates)
    units = {unit for node in nodes.values() if node.kind is Kind.SPARE for unit in node.children}
    activated_by = {}
    for name in nodes:
        if within := tuple(unit for unit in module.activated_by.get(name, ()) if unit in units):
            activated_by[name] = within
    top = as_gate(f"{INTERNAL}any of the gates", 1, tuple(gate.name for gate in gates))
    return System(
        {**nodes, top.name: top}, (top.name,), module.semantics, activated_by, frozenset()
    )


def shape_of(module: System, gates: list[Gate]) -> System:
    """These gates and all below them, with the first as the output.

    Anything can fail there that can in the module, and all at one rate. A trigger from outside
    becomes an event that no machine sees.
    """
    inside = _nodes_below(module, gates)
    nodes = {
        name: _with_plain_rate(node) if isinstance(node, Event) else node
        for name, node in inside.items()
    }
    for dependency in module.gates(FORWARDING):
        dependents = [name for name in dependency.dependents if name in inside]
        if dependents:
            trigger = dependency.trigger
            if trigger not in inside:
                trigger = f"{INTERNAL}{trigger}"
                nodes[trigger] = Event(trigger, Fraction(1), dorm=Fraction(1))
            nodes[dependency.name] = replace(dependency, children=(trigger, *dependents))
    cold = _surely_cold(module, inside, nodes)
    return System(nodes, (gates[0].name,), module.semantics, cold, frozenset())


def _nodes_below(module: System, gates: list[Gate]) -> dict[str, Node]:
    """These gates and all below them. Spare gates race in the same order as in the module."""
    with_gates = {**module.nodes, **{gate.name: gate for gate in gates}}
    inside = set(children_first(with_gates, [gate.name for gate in gates]))
    inner_gates = [name for name in module.nodes if name in inside and module.nodes[name].kind]
    return {name: with_gates[name] for name in children_first(with_gates, inner_gates)}


def _with_plain_rate(event: Event) -> Event:
    rate = Fraction(1 if event.fails_over_time else 0)
    probability = event.prob and (event.prob if event.prob == 1 else Fraction(1, 2))
    return Event(event.name, rate, dorm=Fraction(0), prob=probability)


def _surely_cold(
    module: System, inside: Collection[str], nodes: dict[str, Node]
) -> dict[str, tuple[str, ...]]:
    """The events that cannot fail before a gate within the neighbourhood activates their unit."""
    cold = {}
    for name, units in module.activated_by.items():
        event = module.nodes.get(name)
        if name in inside and isinstance(event, Event) and not event.dorm:
            holders = [gate for unit in units for gate in module.spare_gates_of(unit)]
            if all(nodes.get(gate.name) == gate for gate in holders):
                cold[name] = units
    primaries = {node.children[0] for node in nodes.values() if node.kind is Kind.SPARE}
    return {name: units for name, units in cold.items() if primaries.isdisjoint(units)}
