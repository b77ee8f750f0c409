"""The machine for a simple pool that is too large to solve with its gates and spares named.

The pool is solved with them counted. Its scheduler is read back as a machine over *roles*: some
primary fails, a free spare fails, a held one does. That machine is minimised, and then given a
state for each set of free spares, so that it can name the spare that it claims.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from faultbridge.measures.counted import Claims, CountedSystem
from faultbridge.recovery.automaton import (
    Actions,
    Automaton,
    Claim,
    Guard,
    Specification,
    Transition,
)
from faultbridge.recovery.partial import smallest_machine
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.reduce.modules.symmetry.pools import Pool, simple_pools
from faultbridge.reduce.modules.symmetry.search import symmetry_of
from faultbridge.runtime import progress
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.round_graph import RoundEdge, RoundGraph
from faultbridge.synthesis.solved_system import SolvedSystem
from faultbridge.tree.model import FORWARDING, Kind
from faultbridge.tree.semantics.system import System

_FREE = f"{INTERNAL}a free spare"
_HELD = f"{INTERNAL}a held spare"
_TAKE_ONE = Claim(f"{INTERNAL}the gate in need", f"{INTERNAL}a spare")

_Spares = tuple[str, ...]
_Situation = tuple[int, _Spares]  # a state of the machine over roles, and the free spares

_MOST_BELIEFS = 5_000
_MOST_TRANSITIONS = 500_000


class CountedPool(NamedTuple):
    """A system with one simple pool, of which the spares and the equal gates are counted.

    `role_of` gives for each primary the first of those that are equal to it.
    """

    counted: CountedSystem
    pool: Pool
    role_of: Mapping[str, str]

    @property
    def has_one_role(self) -> bool:
        """Whether all gates are equal, so that a machine need not know who holds a spare."""
        return len(set(self.role_of.values())) == 1


def counted_pool(system: System, claims: Claims) -> CountedPool | None:
    """The system's pool, if it has just one, and all its events fail one at a time."""
    pools = simple_pools(system)
    if len(pools) != 1 or system.gates(FORWARDING) or any(event.prob for event in system.events):
        return None
    (pool,) = pools
    if not can_be_tracked(pool):
        return None
    pieces: set[tuple[str, ...]] = {(spare,) for spare in pool.spares}
    pieces |= {(gate, primary) for primary, gate in pool.gate_of.items()}
    all_groups = symmetry_of(system, free_claims=claims == "free")
    groups = [group for group in all_groups if group.copies[0].nodes in pieces]
    role_of = {primary: primary for primary in pool.gate_of}
    for group in groups:
        if not group.gates:
            role_of |= {copy.nodes[1]: group.copies[0].nodes[1] for copy in group.copies}
    return CountedPool(CountedSystem(system, groups), pool, role_of)


def can_be_tracked(pool: Pool) -> bool:
    """Whether a machine that knows which spares are free is of a size that can be saved."""
    sets_of_free_spares = len(pool.spares) + 1 if pool.is_cold else 2 ** len(pool.spares)
    return bool(
        sets_of_free_spares * (len(pool.spares) + len(pool.gate_of)) <= _MOST_TRANSITIONS / 4
    )


def pool_machine(
    found: CountedPool, solved: SolvedSystem, graph: RoundGraph
) -> SynthesizedMachine | None:
    """The machine that makes the claims of a counted round graph; None if it would be too large."""
    specification = _RoleReadback(found, solved, graph).specification()
    if specification is None:
        return None
    progress.report(f"minimising an automaton of {len(specification.rows):,} states")
    by_roles = smallest_machine(specification).automaton
    return _with_names(by_roles, found.pool, found.role_of)


def always_claiming_machine(pool: Pool) -> SynthesizedMachine | None:
    """The machine by which a gate of the pool takes a spare whenever one is free."""
    role = next(iter(pool.gate_of))
    claiming = [Transition(0, frozenset([name]), (_TAKE_ONE,), 0) for name in (role, _HELD)]
    by_roles = Automaton((role, _HELD), 1, 0, tuple(claiming))
    return _with_names(by_roles, pool, dict.fromkeys(pool.gate_of, role))


class _RoleReadback:
    """The subset construction of `readback`, with the pool's events seen only by their roles.

    Where gates differ, the scheduler may answer by the holder of a spare. The first answer counts.
    """

    def __init__(self, found: CountedPool, solved: SolvedSystem, graph: RoundGraph) -> None:
        self._found = found
        self._graph = graph
        self._names = solved.event_sets.names
        self._gates = set(found.pool.gate_of.values())
        conditions = [solved.encoding.taken[spare] for spare in found.pool.spares]
        self._is_held = dict(zip(found.pool.spares, solved.space.table.evaluate(conditions)))
        system = found.counted.system
        self._has_other_gates = len(system.gates([Kind.SPARE])) > len(self._gates)

    def specification(self) -> Specification | None:
        """A row for each set of states in which the system may be."""
        beliefs = [frozenset([self._graph.initial] if self._graph.rounds else [])]
        state_of = {beliefs[0]: 0}
        rows = []
        for state, belief in enumerate(beliefs):  # the list grows as new beliefs are found
            row = dict.fromkeys(self._without_effect(belief), (state, Actions()))
            for guard, edges in self._rounds_by_input(belief).items():
                claims = self._claims(edges[0])
                target = frozenset(edge.target for edge in edges if self._claims(edge) == claims)
                if target not in state_of:
                    state_of[target] = len(beliefs)
                    beliefs.append(target)
                row[guard] = (state_of[target], claims)
            rows.append(row)
            if len(beliefs) > _MOST_BELIEFS:
                return None
        events = sorted({name for row in rows for guard in row for name in guard})
        return Specification(tuple(events), tuple(rows))

    def _rounds_by_input(self, belief: frozenset[int]) -> dict[Guard, list[RoundEdge]]:
        rounds: dict[Guard, list[RoundEdge]] = {}
        for state in sorted(belief):
            for edge in self._graph.rounds[state]:
                guard = frozenset(self._role(name, state) for name in self._names(edge.events))
                if guard:
                    rounds.setdefault(guard, []).append(edge)
        return rounds

    def _without_effect(self, belief: frozenset[int]) -> list[Guard]:
        """The inputs on which the machine has to stay: events that count as failed may yet fail."""
        roles = [*self._found.role_of.values(), _FREE, _HELD] if self._has_other_gates else []
        for state in sorted(belief):
            failed = self._names(self._graph.failed[state])
            roles += sorted(failed - self._is_held.keys() - self._found.role_of.keys())
        return [frozenset([role]) for role in roles]

    def _role(self, event: str, state: int) -> str:
        if event in self._is_held:
            return _HELD if np.take(self._is_held[event], state) else _FREE
        return self._found.role_of.get(event, event)

    def _claims(self, edge: RoundEdge) -> Actions:
        return tuple(sorted(_TAKE_ONE if c.gate in self._gates else c for c in edge.claims))


def _with_names(
    by_roles: Automaton, pool: Pool, role_of: Mapping[str, str]
) -> SynthesizedMachine | None:
    """A machine over roles as one over the user's events; None if it would be too large."""
    situations = [(by_roles.initial, pool.spares)]
    number_of = {situations[0]: 0}
    namer = _Namer(by_roles, pool, role_of)
    transitions = []
    for source, (state, free) in enumerate(situations):  # the list grows as new ones are found
        for guard, claims, target in namer.moves(state, free):
            if target not in number_of:
                number_of[target] = len(situations)
                situations.append(target)
            if claims or number_of[target] != source:
                transitions.append(Transition(source, guard, claims, number_of[target]))
        if len(transitions) > _MOST_TRANSITIONS:
            return None
    others = [name for name in by_roles.events if name not in (*role_of, _FREE, _HELD)]
    events = (*pool.gate_of, *pool.spares, *others)
    automaton = Automaton(events, len(situations), 0, tuple(transitions))
    return SynthesizedMachine(automaton, len(situations), len(transitions))


class _Namer:
    """The moves of a machine over roles, for each of the user's events."""

    def __init__(self, by_roles: Automaton, pool: Pool, role_of: Mapping[str, str]) -> None:
        self._by_roles = by_roles
        self._pool = pool
        self._role_of = role_of
        roles = {*role_of.values(), _FREE, _HELD}
        guards = dict.fromkeys(transition.guard for transition in by_roles.transitions)
        self._other_guards = [guard for guard in guards if guard.isdisjoint(roles)]
        self._alone = {name: frozenset([name]) for name in (*pool.gate_of, *pool.spares, *roles)}
        self._known_claims: dict[tuple[Actions, tuple[str, ...], tuple[str, ...]], Actions] = {}

    def moves(self, state: int, free: _Spares) -> Iterator[tuple[Guard, Actions, _Situation]]:
        """Each input with its claims, and the state and the free spares after it."""
        for guard, roles, still_free, needy in self._inputs(free):
            target, claims = self._by_roles.step(state, roles)
            taken = still_free[:1] if needy and _TAKE_ONE in claims else ()
            yield guard, self._claims(claims, needy, taken), (target, still_free[len(taken) :])

    def _inputs(self, free: _Spares) -> Iterator[tuple[Guard, Guard, _Spares, tuple[str, ...]]]:
        """Each input with its roles, the spares that stay free, and the gates that may need one."""
        pool, alone = self._pool, self._alone
        for guard in self._other_guards:
            yield guard, guard, free, ()
        for primary, gate in pool.gate_of.items():
            yield alone[primary], alone[self._role_of[primary]], free, (gate,)
        for spare in pool.spares:
            if spare not in free:
                yield alone[spare], alone[_HELD], free, tuple(pool.gate_of.values())
            elif not pool.is_cold:
                yield alone[spare], alone[_FREE], tuple(n for n in free if n != spare), ()

    def _claims(self, claims: Actions, gates: tuple[str, ...], spares: tuple[str, ...]) -> Actions:
        key = (claims, gates, spares)
        if key not in self._known_claims:
            of_pool = [Claim(gate, spare) for gate in gates for spare in spares]
            others = [claim for claim in claims if claim != _TAKE_ONE]
            self._known_claims[key] = tuple(sorted([*others, *of_pool]))
        return self._known_claims[key]
