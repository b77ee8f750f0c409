"""Where the order of a file decides what happens, so that equal structure is not enough.

Spare gates that race for a spare are served in a fixed order. Under `nddft`, so are dependents that
a restriction lets fail only in part. A swap has to keep those orders.
"""

from collections.abc import Iterable, Mapping, Sequence

from faultbridge.runtime.graphs import connected, reachable
from faultbridge.tree.model import FORWARDING, RESTRICTION, Event, children_first
from faultbridge.tree.semantics.ordering import pools_of_rivals, starts_of_instants
from faultbridge.tree.semantics.system import System


class Precedence:
    """The queues of one system: lists of nodes that can be served in one round, first to last."""

    def __init__(self, system: System, free_claims: bool) -> None:
        self._rank = {name: number for number, name in enumerate(system.nodes)}
        can_give_way = free_claims and not system.always_claim
        self.races = [] if can_give_way else _races(system)
        self._dependents = _restricted_dependents(system) if system.semantics == "nddft" else []
        self._rank |= {name: n for queue in self._dependents for n, name in enumerate(queue)}

    def keeps_races(self, image: Mapping[str, str]) -> bool:
        """Whether racing gates keep their order if each node is replaced by its image."""
        return self._keeps(self.races, image)

    def keeps_dependents(self, image: Mapping[str, str]) -> bool:
        """The same for the restricted dependents."""
        return self._keeps(self._dependents, image)

    def are_served_in_one_go(self, gates: Sequence[str]) -> bool:
        """Whether no other gate is served between two of these."""
        ranks = [self._rank[name] for name in gates]
        others = {name for race in self.races for name in race} - set(gates)
        return not any(min(ranks) < self._rank[name] < max(ranks) for name in others)

    def _keeps(self, queues: Iterable[Sequence[str]], image: Mapping[str, str]) -> bool:
        for queue in queues:
            ranks = [self._rank[image.get(name, name)] for name in queue]
            if ranks != sorted(ranks):
                return False
        return True


def _races(system: System) -> list[tuple[str, ...]]:
    """The rival spare gates that can lose different units at one instant."""
    pools = pools_of_rivals(system)
    pool_of = {name: number for number, pool in enumerate(pools) for name in pool}
    if not pools:
        return []
    position = {name: number for number, name in enumerate(system.nodes)}
    races = set()
    for first_events in starts_of_instants(system):
        units_by_pool: dict[int, list[str]] = {}
        for name in reachable(first_events, lambda name: _follows_at_once(system, name)):
            for gate in system.spare_gates_of(name)[:1]:
                if gate.name in pool_of:
                    units_by_pool.setdefault(pool_of[gate.name], []).append(name)
        for units in units_by_pool.values():
            if len(units) > 1:  # a single unit has a single holder
                racing = {gate.name for unit in units for gate in system.spare_gates_of(unit)}
                races.add(tuple(sorted(racing, key=position.__getitem__)))
    return sorted(races)


def _follows_at_once(system: System, name: str) -> Iterable[str]:
    node = system.nodes[name]
    if node.kind in RESTRICTION:  # it may release a dependent that it has held back
        return [
            each for each in children_first(system.nodes, [name]) if _is_dependent(system, each)
        ]
    return system.affected(name)


def _restricted_dependents(system: System) -> list[list[str]]:
    """The dependents that are linked by restrictions, each group in the order of its turns."""
    listed = [name for gate in system.gates(FORWARDING) for name in gate.dependents]
    restricted = [name for name in dict.fromkeys(listed) if system.restrictions_on(name)]
    restrictions = [gate.name for gate in system.gates(RESTRICTION)]
    links = [(name, other) for name in restricted for other in system.restrictions_on(name)]
    groups = map(set, connected([*restricted, *restrictions], links))
    return [[name for name in restricted if name in group] for group in groups]


def _is_dependent(system: System, name: str) -> bool:
    return isinstance(system.nodes[name], Event) and bool(system.forwarding_to(name))
