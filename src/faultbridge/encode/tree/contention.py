"""Which choosing gates can be undecided at the same instant. Only those wait for each other."""

from collections import Counter
from collections.abc import Collection, Iterable

from faultbridge.runtime.graphs import connected
from faultbridge.tree.model import Gate
from faultbridge.tree.semantics.structure import Structure


def simultaneous_groups(structure: Structure, choosing: list[Gate]) -> list[list[Gate]]:
    """The choosing gates in groups, in their order. No instant involves gates of two groups.

    Gates are in one group if a failure can reach the units of both, or one lies below the other.
    A shared spare does not tie them by itself, since only one of them can hold it.
    """
    system = structure.system
    names = {gate.name for gate in choosing}
    below = structure.reaching(gate.name for gate in choosing)
    links = _links_below(structure, below, names)
    holdings = [(gate.name, unit) for gate in choosing for unit in gate.children]
    alone = _units_that_fail_alone(connected(below, links), names, (unit for _, unit in holdings))
    links += [(gate, unit) for gate, unit in holdings if unit not in alone]
    group_of = _numbered(connected(below, links))
    groups: dict[int, list[Gate]] = {}
    for gate in choosing:
        groups.setdefault(group_of[gate.name], []).append(system.gate(gate.name))
    return list(groups.values())


def _links_below(
    structure: Structure, below: Collection[str], choosing: set[str]
) -> list[tuple[str, str]]:
    """The pairs of nodes that can fail at one instant, but for a choosing gate and its units."""
    system = structure.system
    links = []
    for name in below:
        reached = [other for other in system.affected(name) if other in below]
        links += [(name, other) for other in reached if other not in choosing]
    at_time_zero = [event.name for event in system.events if event.prob and event.name in below]
    return links + [(at_time_zero[0], name) for name in at_time_zero]


def _units_that_fail_alone(
    components: list[list[str]], choosing: set[str], units: Iterable[str]
) -> set[str]:
    """The units whose component has no other unit, and no choosing gate."""
    component_of = _numbered(components)
    of_interest = choosing.union(units)
    counts = Counter(component_of[name] for name in of_interest)
    return {name for name in of_interest - choosing if counts[component_of[name]] == 1}


def _numbered(components: list[list[str]]) -> dict[str, int]:
    """For each node, the number of its component."""
    return {name: number for number, names in enumerate(components) for name in names}
