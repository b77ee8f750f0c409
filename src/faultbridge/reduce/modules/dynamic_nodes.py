"""Which nodes of a system need a state space, and which of them need the same one."""

from collections.abc import Collection

from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import FORWARDING, STATIC, Event, Kind, Node
from faultbridge.tree.semantics.system import System

ANY_PART = -1

_WITHOUT_STATE = STATIC | FORWARDING


def dynamic_parts(system: System, given: Collection[str] = ()) -> dict[str, int]:
    """The nodes that need a state space, each with the number of its part.

    These are the dynamic nodes and all that they depend on. Nodes of different parts are
    stochastically independent, once it is known when the `given` nodes fail.
    Those are in `ANY_PART`.
    """
    roots = [name for name, node in system.nodes.items() if _is_dynamic(system, node)]
    needed = reachable([*roots, *given], lambda name: _needed_by(system, name))
    names = [name for name in needed if name not in given]
    links = []
    for name in names:
        links += [(name, other) for other in _needed_by(system, name) if other not in given]

    part_of = dict.fromkeys(given, ANY_PART)
    for number, part in enumerate(connected(names, links)):
        part_of.update(dict.fromkeys(part, number))
    return part_of


def _is_dynamic(system: System, node: Node) -> bool:
    """Whether the node is more than an event with one fixed law, or a Boolean function."""
    if isinstance(node, Event):
        rate_depends_on_activation = system.activating_units(node.name) is not None
        return node.phases > 1 or rate_depends_on_activation
    return node.kind not in _WITHOUT_STATE


def _needed_by(system: System, name: str) -> list[str]:
    """The nodes that have to be in one part with this one."""
    node = system.nodes[name]
    # One draw decides for all dependents of a pdep, and those of an rdep have no fixed rate.
    if node.kind in (Kind.PDEP, Kind.RDEP):
        return list(node.children)
    return system.influences(name)
