"""The nodes that could be shared causes, and the nodes whose failures follow from some causes."""

from collections.abc import Collection, Iterable

from faultbridge.runtime.graphs import reachable, strongly_connected
from faultbridge.tree.model import DEPENDENCY, PRIORITY, STATIC, Event, Kind, Node
from faultbridge.tree.semantics.system import System

_WITHOUT_CHANCE = STATIC | PRIORITY | {Kind.FDEP, Kind.RDEP}


def influenced_by(system: System) -> dict[str, list[str]]:
    """For each node, the nodes whose behaviour depends on it directly."""
    influenced: dict[str, list[str]] = {name: [] for name in system.nodes}
    for name in system.nodes:
        for other in dict.fromkeys(system.influences(name)):
            influenced[other].append(name)
    return influenced


def candidate_causes(system: System, among: Collection[str]) -> list[str]:
    """The nodes that act on several others `among` these without being acted on in turn.

    Those that act on the most come first. Nodes that all depend on each other count as one.
    """
    influenced = influenced_by(system)
    group_of = {}
    for number, group in enumerate(strongly_connected(system.nodes, system.influences)):
        group_of.update(dict.fromkeys(group, number))

    def targets(name: str) -> Iterable[str]:
        for other in influenced[name]:
            is_dependency = system.nodes[other].kind in DEPENDENCY
            yield from influenced[other] if is_dependency else [other]

    reach = {}
    for name, node in system.nodes.items():
        if node.kind not in DEPENDENCY:
            groups = {group_of[other] for other in targets(name) if other in among}
            reach[name] = len(groups - {group_of[name]})
    return sorted((name for name in reach if reach[name] > 1), key=lambda name: -reach[name])


def with_consequences(system: System, causes: Iterable[str]) -> dict[str, None]:
    """The causes, all that they depend on, and the nodes that depend on nothing but these."""
    known = reachable(causes, system.influences)
    influenced = influenced_by(system)
    queue = list(known)
    for name in queue:
        for other in influenced[name]:
            if other in known or has_chance_of_its_own(system.nodes[other]):
                continue
            if all(each in known for each in system.influences(other)):
                known[other] = None
                queue.append(other)
    return known


def has_chance_of_its_own(node: Node) -> bool:
    """Whether a node does more than follow its inputs."""
    if isinstance(node, Event):
        return bool(node.fails_over_time or node.prob)
    return node.kind not in _WITHOUT_CHANCE
