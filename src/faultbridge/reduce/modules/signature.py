"""Recognising parts that are equal but for their names, so that only one of them is solved."""

from collections.abc import Hashable, Iterable, Mapping

from faultbridge.tree.model import Event, Gate
from faultbridge.tree.semantics.system import MachineLike, System

_Positions = Mapping[str, int]


def signature(system: System) -> Hashable:
    """All that determines how a system behaves, with each name replaced by the node's position.

    Systems with equal signatures behave alike, and their nodes at equal positions correspond.
    The converse does not hold: the order of the nodes counts.
    """
    position = {name: number for number, name in enumerate(system.nodes)}
    nodes = []
    for node in system.nodes.values():
        if isinstance(node, Event):
            nodes.append(_event_signature(node, can_be_dormant=node.name in system.activated_by))
        else:
            nodes.append(_gate_signature(node, position))

    machines = None  # claims in fixed order
    if system.machines is not None:
        machines = tuple(_machine_signature(machine, position) for machine in system.machines)
    claims = (machines, _rules_signature(system, position), system.always_claim)
    outputs = _positions(system.outputs, position)
    activation = _activation_signature(system, position)
    return tuple(nodes), outputs, system.semantics, activation, claims


def _event_signature(event: Event, can_be_dormant: bool) -> Hashable:
    dormancy = event.dorm if can_be_dormant else None
    return event.rate, dormancy, event.prob, event.phases, event.distribution, event.formulas


def _gate_signature(gate: Gate, position: _Positions) -> Hashable:
    children = _positions(gate.children, position)
    return gate.kind, children, gate.k, gate.inclusive, gate.value, gate.formulas


def _activation_signature(system: System, position: _Positions) -> Hashable:
    activated_by = []
    for name, units in system.activated_by.items():
        if name in position:
            activated_by.append((position[name], frozenset(_positions(units, position))))
    non_activating = frozenset(_positions(pair, position) for pair in system.non_activating)
    return tuple(activated_by), non_activating


def _machine_signature(machine: MachineLike, position: _Positions) -> Hashable:
    transitions = set()
    for transition in machine.transitions:
        guard = frozenset(_positions(transition.guard, position))
        claims = frozenset(
            (position[claim.gate], position[claim.spare]) for claim in transition.actions
        )
        transitions.add((transition.source, guard, claims, transition.target))
    events = frozenset(_positions(machine.events, position))
    return events, machine.initial, frozenset(transitions)


def _rules_signature(system: System, position: _Positions) -> Hashable:
    if not system.rules:
        return None
    numbers = {name: str(number) for name, number in position.items()}
    return frozenset(
        (position[gate], tuple(rule.renamed(numbers) for rule in rules))
        for gate, rules in system.rules.items()
        if gate in position
    )


def _positions(names: Iterable[str], position: _Positions) -> tuple[int, ...]:
    return tuple([position[name] for name in names])
