"""A saved machine for a pool of equal spares, recognised as one that only counts them.

A machine has to name the spare that it claims, and so needs a state for each set of free spares.
If it treats those sets alike, a far smaller `CountingMachine` behaves the same, and with that the
spares are interchangeable again. This is proved for each machine, by partition refinement.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Claim, Guard, Transition
from faultbridge.reduce.modules.symmetry.pools import Pool, simple_pools
from faultbridge.tree.semantics.symmetry import CountingMachine, while_free
from faultbridge.tree.semantics.system import MachineLike, System

_MOST_STEPS = 3_000_000  # of a machine, over all its states and sets of free spares


class _Situation(NamedTuple):
    """A state of the machine, and the spares that are free."""

    state: int
    free: frozenset[str]


class _Response(NamedTuple):
    """The claims outside the pool, whether a gate of the pool gets a spare, and what follows."""

    other_claims: Actions
    gets_spare: bool
    target: int


class _Responses(NamedTuple):
    """The responses of one situation: by guard, to a free spare's failure, and to any other's."""

    named: tuple[_Response, ...]
    to_free: tuple[_Response, ...]
    to_held: tuple[_Response, ...]


class _NotCounting(Exception):
    """The machine tells the spares or their holders apart, or is too large to find out."""


def with_counting_machines(system: System) -> System:
    """The system with a counting machine in the place of each machine that behaves like one."""
    if not system.machines:
        return system
    machines = list(system.machines)
    for pool in simple_pools(system):
        watching = [m for m in machines if not set(m.events).isdisjoint(pool.spares)]
        claiming = [m for gate in pool.gate_of.values() for m in system.machines_of.get(gate, ())]
        involved = {id(machine): machine for machine in [*watching, *claiming]}
        numbers = [n for n, machine in enumerate(machines) if id(machine) in involved]
        if len(involved) == len(numbers) == 1 and machines[numbers[0]] in system.machines:
            try:
                machines[numbers[0]] = _Recogniser(machines[numbers[0]], pool).counting_machine()
            except _NotCounting:
                continue
    return replace(system, machines=tuple(machines))


class _Recogniser:
    """Runs one machine beside the set of free spares of one pool."""

    def __init__(self, machine: MachineLike, pool: Pool) -> None:
        self._machine = machine
        self._pool = pool
        self._gates = frozenset(pool.gate_of.values())
        self._situations = [_Situation(machine.initial, frozenset(pool.spares))]
        self._number_of = {self._situations[0]: 0}
        self._transition = {(each.source, each.guard): each for each in machine.transitions}
        guards = dict.fromkeys(each.guard for each in machine.transitions)
        self._guards = [guard for guard in guards if guard.isdisjoint(pool.spares)]
        self._split_claims: dict[int, tuple[Actions, dict[str, str]]] = {}

    def counting_machine(self) -> CountingMachine:
        """The machine with a state for each class of situations that behave alike."""
        responses = []
        for situation in self._situations:  # the list grows as new ones are found
            responses.append(self._responses(situation))
            if len(responses) * (len(self._guards) + len(self._pool.spares)) > _MOST_STEPS:
                raise _NotCounting
        class_of = _classes([len(each.free) for each in self._situations], responses)
        of_class = {class_of[number]: each for number, each in enumerate(responses)}
        transitions = []
        for source, each in of_class.items():
            transitions += self._transitions(source, each, class_of)
        events = tuple(dict.fromkeys([*self._machine.events, *self._pool.spares]))
        pooled = frozenset(self._pool.spares)
        return CountingMachine(events, len(of_class), class_of[0], tuple(transitions), pooled)

    def _responses(self, situation: _Situation) -> _Responses:
        pool = self._pool
        named = [self._respond(situation, guard, self._needy(guard)) for guard in self._guards]
        to_free = []
        to_held = []
        for spare in pool.spares:
            if spare not in situation.free:
                to_held.append(self._respond(situation, frozenset([spare]), self._gates))
            elif not pool.is_cold:
                without_it = situation._replace(free=situation.free - {spare})
                to_free.append(self._respond(without_it, frozenset([spare]), frozenset()))
        return _Responses(tuple(named), tuple(to_free), tuple(to_held))

    def _needy(self, guard: Guard) -> frozenset[str]:
        """The gate of the pool that needs a spare on this input, if any."""
        return frozenset(self._pool.gate_of[name] for name in guard if name in self._pool.gate_of)

    def _respond(self, situation: _Situation, guard: Guard, needy: frozenset[str]) -> _Response:
        """The response to an input on which one of the `needy` gates needs a spare."""
        transition = self._transition.get((situation.state, guard))
        if transition is None:
            return _Response((), False, self._numbered(situation))
        if id(transition.actions) not in self._split_claims:
            claims = [Claim(each.gate, each.spare) for each in transition.actions]
            self._split_claims[id(transition.actions)] = (
                tuple(claim for claim in claims if claim.gate not in self._gates),
                {claim.gate: claim.spare for claim in claims if claim.gate in self._gates},
            )
        other_claims, spare_for = self._split_claims[id(transition.actions)]
        taken = {spare if spare in situation.free else None for spare in map(spare_for.get, needy)}
        if len(taken) > 1:
            raise _NotCounting
        free = situation.free - taken
        target = self._numbered(_Situation(transition.target, free))
        return _Response(other_claims, free != situation.free, target)

    def _numbered(self, situation: _Situation) -> int:
        if situation not in self._number_of:
            self._number_of[situation] = len(self._situations)
            self._situations.append(situation)
        return self._number_of[situation]

    def _transitions(
        self, source: int, responses: _Responses, class_of: list[int]
    ) -> list[Transition]:
        by_guard = [(g, self._needy(g), each) for g, each in zip(self._guards, responses.named)]
        for alike, needy in ((responses.to_free, frozenset()), (responses.to_held, self._gates)):
            if len({each._replace(target=class_of[each.target]) for each in alike}) > 1:
                raise _NotCounting
            names = self._pool.spares if needy else map(while_free, self._pool.spares)
            by_guard += [(frozenset([name]), needy, each) for name in names for each in alike[:1]]
        transitions = []
        for guard, needy, (other_claims, gets_spare, target) in by_guard:
            takers = needy if gets_spare else frozenset()
            claims = _claims_on_pool(other_claims, takers, self._pool.spares)
            if claims or class_of[target] != source:
                transitions.append(Transition(source, guard, claims, class_of[target]))
        return transitions


@cache
def _claims_on_pool(others: Actions, gates: frozenset[str], spares: tuple[str, ...]) -> Actions:
    return (*others, *(Claim(gate, spare) for gate in sorted(gates) for spare in spares))


def _classes(free_counts: list[int], responses: list[_Responses]) -> list[int]:
    """For each situation its class: those of one respond alike, and go to the same classes."""
    class_of = free_counts
    while True:
        numbers: dict[Hashable, int] = {}
        refined = []
        for own_class, each in zip(class_of, responses):
            named, to_free, to_held = (
                [(claims, gets_spare, class_of[target]) for claims, gets_spare, target in group]
                for group in each
            )
            behaviour = (own_class, tuple(named), frozenset(to_free), frozenset(to_held))
            refined.append(numbers.setdefault(behaviour, len(numbers)))
        if len(numbers) == len(set(class_of)):
            return refined
        class_of = refined
