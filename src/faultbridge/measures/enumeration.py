"""The MTTF of a small tree in exact fractions, from every run of the plain interpreter.

It has no reduction, encoding or solver in common with `analyze`, so it can tell which of two
results is right. It is far too slow for anything else.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from faultbridge.runtime.errors import InputError, LimitError, quoted
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import Draw, outcomes
from faultbridge.tree.semantics.interpreter import Interpreter, State
from faultbridge.tree.semantics.system import System

MOST_STATES = 20_000

Time = Fraction | float  # a float only if it is infinite
Successors = list[tuple[Fraction, State]]  # each with its probability or its rate


def enumerated_mttf(system: System, pick: Callable[[Iterable[Time]], Time]) -> Time:
    """The MTTF. Where dependents can fail in several orders, `pick` (`min` or `max`) chooses."""
    for event in system.events:
        if event.distribution:
            raise InputError(f"the lifetime of {quoted(event.name)} is not exponential")
    return _Enumeration(system, pick).from_the_start()


class _Enumeration:
    """The expected time to failure from each state, by recursion: no run meets a state twice."""

    def __init__(self, system: System, pick: Callable[[Iterable[Time]], Time]) -> None:
        self._interpreter = Interpreter(system)
        self._pick = pick
        self._phases = {event.name: event.phases for event in system.events}
        self._chances = {event.name: event.prob for event in system.events if event.prob}
        self._chances |= {pdep.name: pdep.value for pdep in system.gates([Kind.PDEP])}
        self._times: dict[State, Time] = {}

    def from_the_start(self) -> Time:
        """The expected time to failure before the events of time 0 are drawn."""
        interpreter = self._interpreter
        initial = interpreter.initial()

        def first_round(draw: Draw) -> State:
            return interpreter.round(initial, interpreter.drawn_at_start(draw), draw) or initial

        return self._weighted_sum(self._with_probabilities(first_round))

    def _time_from(self, state: State) -> Time:
        if state not in self._times:
            if len(self._times) >= MOST_STATES:
                raise LimitError(f"the tree has more than {MOST_STATES:,} states")
            self._times[state] = self._new_time_from(state)
        return self._times[state]

    def _new_time_from(self, state: State) -> Time:
        if self._interpreter.ended(state):
            return Fraction(0)
        if rounds := self._interpreter.next_rounds(state):
            return self._pick(self._weighted_sum(self._round(state, first)) for first in rounds)
        race = list(self._timed_successors(state))
        if not race:
            return math.inf
        exit_rate = sum(rate for rate, _ in race)
        return (1 + self._weighted_sum(race)) / exit_rate

    def _timed_successors(self, state: State) -> Iterator[tuple[Fraction, State]]:
        for name, rate in self._interpreter.rates(state).items():
            aged = self._interpreter.next_phase(state, name, self._phases[name])
            if aged is not None:
                yield rate, aged
                continue
            for probability, after in self._round(state, (name,)):
                if after != state:
                    yield rate * probability, after

    def _round(self, state: State, first: tuple[str, ...]) -> Successors:
        """How a round can end. One that a restriction forbids leaves the state as it is."""
        interpreter = self._interpreter
        return self._with_probabilities(lambda draw: interpreter.round(state, first, draw) or state)

    def _with_probabilities(self, play: Callable[[Draw], State]) -> Successors:
        successors = []
        for draws, after in outcomes(play):
            probability = Fraction(1)
            for name, fails in draws.items():
                probability *= self._chances[name] if fails else 1 - self._chances[name]
            if probability:
                successors.append((probability, after))
        return successors

    def _weighted_sum(self, successors: Successors) -> Time:
        total: Time = Fraction(0)
        for weight, state in successors:
            total += weight * self._time_from(state)
        return total
