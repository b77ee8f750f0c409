"""Monte Carlo simulation of a tree, on the plain interpreter and with no reductions.

Exponential events race as in Gillespie's direct method: the time to the next failure is drawn from
the sum of the rates, and the event in proportion to its rate. A Weibull or log-normal event has
its time of failure drawn at the start of a run.
"""

import math
import random
from collections.abc import Mapping
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter, State
from faultbridge.tree.semantics.system import System

_REMEMBERED_STATES = 20_000
_RUNS_PER_REPORT = 200


def lifetimes(system: System, runs: int, seed: int) -> list[float]:
    """The time of the top's failure in each run; infinite where it never fails."""
    _check_distributions(system)
    simulator = _Simulator(system, random.Random(seed))
    times = []
    for number in range(runs):
        if number % _RUNS_PER_REPORT == 0:
            progress.report(f"simulating run {number:,} of {runs:,}")
        times.append(simulator.run())
    return times


def _check_distributions(system: System) -> None:
    """A time of failure can be drawn in advance only if nothing slows, hastens or forbids it."""
    for event in system.events:
        if not event.distribution:
            continue
        dependencies = system.dependencies_on(event.name)
        is_under_rdep = any(dependency.kind is Kind.RDEP for dependency in dependencies)
        can_be_dormant = system.activating_units(event.name) is not None
        if is_under_rdep or can_be_dormant or system.restrictions_on(event.name):
            problem = "is not exponential, so it cannot be dormant, restricted or under an rdep"
            raise InputError(f"{quoted(event.name)} {problem}", event.place)


class _TimedFailure(NamedTuple):
    """The failure of an event at a time."""

    time: float
    event: str


class _RacingEvents(NamedTuple):
    """The exponential events that can happen in a state, and the running sum of their rates."""

    names: list[str]
    cumulative_rates: list[float]


class _Simulator:
    """Makes runs of one system. Runs meet the same states, so steps without chance are cached."""

    def __init__(self, system: System, generator: random.Random) -> None:
        self._system = system
        self._random = generator
        self._interpreter = Interpreter(system)
        self._initial = self._interpreter.initial()
        self._phases = {event.name: event.phases for event in system.events}
        self._not_exponential = [event for event in system.events if event.distribution]

        pdeps = system.gates([Kind.PDEP])
        self._probability = {event.name: float(event.prob) for event in system.events if event.prob}
        self._probability |= {pdep.name: float(pdep.value) for pdep in pdeps}

        cached = lru_cache(_REMEMBERED_STATES)
        self._racing_events = cached(self._find_racing_events)
        self._next_rounds = cached(self._interpreter.next_rounds)
        self._after_round = self._play_round if pdeps else cached(self._play_round)

    def run(self) -> float:
        """The time at which the top fails in one new run."""
        scheduled = sorted(map(self._draw_failure, self._not_exponential), reverse=True)
        failed_at_start = tuple(self._interpreter.drawn_at_start(self._draw))
        state = self._after_round(self._initial, failed_at_start)
        time = 0.0
        while not self._interpreter.ended(state):
            pending_rounds = self._next_rounds(state)
            if pending_rounds:
                state = self._after_round(state, self._random.choice(pending_rounds))
                continue
            failure = self._next_failure(state, time, scheduled)
            if failure is None:
                return math.inf
            time, name = failure
            in_next_phase = self._interpreter.next_phase(state, name, self._phases[name])
            state = in_next_phase or self._after_round(state, (name,))
        return time

    def _next_failure(
        self, state: State, now: float, scheduled: list[_TimedFailure]
    ) -> _TimedFailure | None:
        """The winner of the race, or else the last of `scheduled`, which is then removed."""
        names, cumulative_rates = self._racing_events(state)
        if not names:
            return scheduled.pop() if scheduled else None
        time = now + self._random.expovariate(cumulative_rates[-1])
        if scheduled and scheduled[-1].time < time:
            return scheduled.pop()
        (winner,) = self._random.choices(names, cum_weights=cumulative_rates)
        return _TimedFailure(time, winner)

    def _play_round(self, state: State, first_events: tuple[str, ...]) -> State:
        """The state after a round. One that a restriction forbids changes nothing."""
        return self._interpreter.round(state, first_events, self._draw) or state

    def _find_racing_events(self, state: State) -> _RacingEvents:
        rates = self._interpreter.rates(state)
        names = [name for name in rates if self._can_happen(state, name)]
        cumulative_rates = accumulate(float(rates[name]) for name in names)
        return _RacingEvents(names, list(cumulative_rates))

    def _can_happen(self, state: State, name: str) -> bool:
        """Whether no restriction forbids an event's next step, for some outcome of the draws."""
        if not self._system.restrictions_on(name):
            return True
        if self._interpreter.next_phase(state, name, self._phases[name]):
            return True
        rounds = outcomes(lambda draw: self._interpreter.round(state, [name], draw))
        return any(after is not None and self._is_possible(drawn) for drawn, after in rounds)

    def _is_possible(self, drawn: Mapping[str, bool]) -> bool:
        """Whether these outcomes of draws have a probability above 0."""
        for name, outcome in drawn.items():
            if self._probability[name] == (0 if outcome else 1):
                return False
        return True

    def _draw(self, name: str) -> bool:
        """Whether a `prob=` event fails, or a pdep fires."""
        return self._random.random() < self._probability[name]

    def _draw_failure(self, event: Event) -> _TimedFailure:
        """When a Weibull or log-normal event fails."""
        lifetime = event.distribution
        assert lifetime
        try:
            if lifetime.name == "weibull":
                time = self._random.weibullvariate(float(lifetime.scale), float(lifetime.shape))
            else:
                time = self._random.lognormvariate(float(lifetime.mean), float(lifetime.stddev))
        except OverflowError:
            problem = f"the lifetime of {quoted(event.name)} is too long for a double"
            raise InputError(problem, event.place) from None
        return _TimedFailure(time, event.name)
