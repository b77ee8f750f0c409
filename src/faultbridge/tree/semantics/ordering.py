"""Under `dft`: the dependents for which the order of failures within one instant can matter.

Only some gates can tell one order from another: a priority gate, a restriction, and a pool of
spare gates that compete for spares. Each of these is called an *arbiter* here.
"""

from collections.abc import Iterable, Mapping
from functools import partial

from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
    FORWARDING,
    PRIORITY,
    RESTRICTION,
    Event,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


def ordered_dependents(structure: Structure) -> set[str]:
    """The dependents that can fail at one instant with another event below the same arbiter.

    Any other dependent commutes with all that happens at its instant, so it may join the round of
    its trigger.
    """
    system = structure.system
    candidates = _order_sensitive_dependents(structure)
    if not candidates or _activation_acts_at_a_distance(structure):
        return candidates

    arbiters_above = _arbiters_above(system)
    follows_at_once = partial(_follows_at_once, system, candidates)
    ordered = {name for name in candidates if system.restrictions_on(name)}
    for first_events in starts_of_instants(system):
        reached = reachable(first_events, follows_at_once)
        events = [name for name in reached if isinstance(system.nodes[name], Event)]
        ordered |= candidates.intersection(_with_common_arbiter(events, arbiters_above))
    return ordered


def _order_sensitive_dependents(structure: Structure) -> set[str]:
    dependents: set[str] = set()
    for dependency in structure.system.gates(FORWARDING):
        dependents.update(dependency.dependents)
    return {name for name in dependents if name in structure.order_sensitive}


def _activation_acts_at_a_distance(structure: Structure) -> bool:
    """Whether a claim can change rates outside its unit. Order then matters beyond arbiters."""
    spare_gates = structure.system.gates([Kind.SPARE])
    return any(any(map(structure.leaks, gate.children)) for gate in spare_gates)


def _arbiters_above(system: System) -> dict[str, int]:
    """For each node, a bit mask of the arbiters above it."""
    single_gates = [[gate.name] for gate in system.gates(PRIORITY | RESTRICTION)]
    masks = dict.fromkeys(system.nodes, 0)
    for bit, gates in enumerate([*pools_of_rivals(system), *single_gates]):
        for name in children_first(system.nodes, gates):
            masks[name] |= 1 << bit
    return masks


def pools_of_rivals(system: System) -> list[list[str]]:
    """The groups of two or more spare gates that are linked by common units."""
    return [group for group in system.rival_groups if len(group) > 1]


def starts_of_instants(system: System) -> list[list[str]]:
    """The events with which an instant can start: all those of time 0, or any single other one."""
    time_zero = [event.name for event in system.events if event.prob]
    later = [[event.name] for event in system.events if event.fails_over_time]
    return [time_zero, *later]


def _follows_at_once(system: System, candidates: set[str], name: str) -> Iterable[str]:
    """The nodes that a node's failure can reach directly, with no time passing."""
    node = system.nodes[name]
    if node.kind in RESTRICTION:  # it may release a dependent that it has blocked
        restricted = children_first(system.nodes, node.children)
        return [event for event in restricted if event in candidates]
    if node.kind is Kind.RDEP:
        return ()
    return system.affected(name)


def _with_common_arbiter(events: list[str], arbiters_above: Mapping[str, int]) -> list[str]:
    """Those of the events that are below one arbiter with another of them."""
    above_one = 0
    above_two = 0
    for name in events:
        above_two |= above_one & arbiters_above[name]
        above_one |= arbiters_above[name]
    return [name for name in events if arbiters_above[name] & above_two]
