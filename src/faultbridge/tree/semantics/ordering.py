"""Under `dft`: the dependents whose place in the order of one instant can matter."""

from collections.abc import Iterable

from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import (
    FORWARDING,
    NO_OUTPUT,
    PRIORITY,
    RESTRICTION,
    Event,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.structure import Structure


def ordered_dependents(structure: Structure) -> set[str]:
    """Those that can fail at one instant with another event below the same priority gate or pool of spares.

    Any other dependent commutes with all that happens at its instant, so it may join its trigger's round.
    """
    system = structure.system
    sensitive = {
        n
        for d in system.gates(FORWARDING)
        for n in d.children[1:]
        if n in structure.order_sensitive
    }
    spare_gates = system.gates([Kind.SPARE])
    if not sensitive or any(
        structure.leaks(unit) for gate in spare_gates for unit in gate.children
    ):
        return sensitive  # waking a unit can then act at a distance

    rivals = [
        (g.name, rival.name)
        for g in spare_gates
        for u in g.children
        for rival in system.spare_gates_of(u)
        if rival is not g
    ]
    groups = [
        pool for pool in connected([gate.name for gate in spare_gates], rivals) if len(pool) > 1
    ]
    groups += [[gate.name] for gate in system.gates(PRIORITY | RESTRICTION)]
    below = dict.fromkeys(system.nodes, 0)  # a bit for each group above a node
    for number, group in enumerate(groups):
        for name in children_first(system.nodes, group):
            below[name] |= 1 << number

    def at_once(name: str) -> Iterable[str]:
        node = system.nodes[name]
        if node.kind in RESTRICTION:  # it may release a dependent that it has blocked
            return [n for n in children_first(system.nodes, node.children) if n in sensitive]
        return (
            system.affected(name) if node.kind in FORWARDING or node.kind not in NO_OUTPUT else ()
        )

    ordered = {name for name in sensitive if system.restrictions_on(name)}
    for first in [
        [e.name for e in system.events if e.prob],
        *([e.name] for e in system.events if e.rate or e.distribution),
    ]:
        instant = [
            name for name in reachable(first, at_once) if isinstance(system.nodes[name], Event)
        ]
        once = twice = 0
        for name in instant:
            once, twice = once | below[name], twice | (once & below[name])
        ordered.update(name for name in instant if name in sensitive and below[name] & twice)
    return ordered
