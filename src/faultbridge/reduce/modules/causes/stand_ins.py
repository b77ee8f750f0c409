"""Simpler nodes in place of shared causes, to which the parts react in just the same way."""

from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction

from faultbridge.reduce.modules.causes.candidates import influenced_by
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import NO_OUTPUT, Event, Gate, Kind, Node
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def with_draws_as_events(system: System) -> System:
    """The system with an fdep for each pdep of several dependents, so that its draw can be a cause.

    The fdep's trigger is the AND of the old trigger and a `prob=` event. No node can tell whether
    that was drawn at time 0 or only now.
    """
    nodes: dict[str, Node] = {}
    for name, node in system.nodes.items():
        if isinstance(node, Gate) and node.kind is Kind.PDEP and len(node.dependents) > 1:
            draw = Event(f"{INTERNAL}outcome of {name}", prob=node.value, dorm=Fraction(1))
            fires = Gate(f"{INTERNAL}{name} fires", Kind.AND, (node.trigger, draw.name))
            nodes |= {draw.name: draw, fires.name: fires}
            node = Gate(name, Kind.FDEP, (fires.name, *node.dependents))
        nodes[name] = node
    return system if len(nodes) == len(system.nodes) else replace(system, nodes=nodes)


def closed_subtrees(system: System, among: Collection[str]) -> list[str]:
    """The highest gates `among` these that are all that the rest sees of what lies below them.

    One that can fail at time 0 is left out, since no single event could stand in for it.
    """
    influenced = influenced_by(system)
    found = []
    covered: set[str] = set()
    for name in reversed(list(system.nodes)):
        kind = system.nodes[name].kind
        if name not in among or name in covered or kind is None or kind in NO_OUTPUT:
            continue
        inside = reachable([name], system.influences)
        is_closed = all(other in inside for each in list(inside)[1:] for other in influenced[each])
        events = [node for node in map(system.nodes.__getitem__, inside) if isinstance(node, Event)]
        if is_closed and not any(event.prob for event in events):
            found.append(name)
            covered.update(inside)
    return found


def with_stand_ins(system: System, subtrees: Collection[str], events: Collection[str]) -> System:
    """The system in which each of these subtrees and events fails in a single exponential step.

    Its rate does not matter, since the parts are only asked what they do when it fails.
    """
    above_dynamic = Structure(system).above_dynamic
    inside = reachable(subtrees, system.influences)
    nodes: dict[str, Node] = {}
    for name, node in system.nodes.items():
        if name in subtrees:
            nodes |= _stand_in(name, fails_late=name in above_dynamic)
        elif name in events and isinstance(node, Event):
            nodes[name] = replace(node, phases=1)
        elif name not in inside:
            nodes[name] = node
    machines = system.machines
    if machines is not None:
        machines = tuple(each for each in machines if inside.keys().isdisjoint(each.events))
    activated_by = {name: by for name, by in system.activated_by.items() if name not in inside}
    return replace(system, nodes=nodes, machines=machines, activated_by=activated_by)


def _stand_in(name: str, fails_late: bool) -> dict[str, Node]:
    """A dynamic gate fails in step 3 of a round, and so does a spare gate without any spare."""
    if not fails_late:
        return {name: Event(name, Fraction(1), dorm=Fraction(1))}
    event = Event(f"{INTERNAL}all of {name}", Fraction(1), dorm=Fraction(1))
    return {event.name: event, name: Gate(name, Kind.SPARE, (event.name,))}
