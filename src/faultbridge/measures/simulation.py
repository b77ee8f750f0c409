"""Monte Carlo runs of the plain interpreter."""

import math
import random
from functools import lru_cache
from itertools import accumulate

from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter, State
from faultbridge.tree.semantics.system import System

_REMEMBERED = 20_000


def lifetimes(system: System, runs: int, seed: int) -> list[float]:
    """The time of the top's failure in each run."""
    simulator = _Simulator(system, random.Random(seed))
    lives = []
    for number in range(runs):
        if number % 200 == 0:
            progress.report(f"simulating run {number:,} of {runs:,}")
        lives.append(simulator.life())
    return lives


class _Simulator:
    def __init__(self, system: System, rng: random.Random) -> None:
        self.system, self.rng, self.run = system, rng, Interpreter(system)
        self.events = {event.name: event for event in system.events}
        self.chances = {e.name: float(e.prob) for e in system.events if e.prob}
        self.chances |= {pdep.name: float(pdep.value) for pdep in system.gates([Kind.PDEP])}
        self.aging = [event for event in system.events if event.distribution]
        for event in self.aging:
            scaled = any(d.kind is Kind.RDEP for d in system.dependencies_on(event.name))
            if (
                scaled
                or system.restrictions_on(event.name)
                or system.activating_units(event.name) is not None
            ):
                problem = "is not exponential, so it cannot be dormant, restricted or under an rdep"
                raise InputError(f"{quoted(event.name)} {problem}", event.place)
        self.race = lru_cache(_REMEMBERED)(self._race)
        self.next_rounds = lru_cache(_REMEMBERED)(self.run.next_rounds)
        self.certain_round = lru_cache(_REMEMBERED)(
            lambda state, first: self.run.round(state, first, self.draw)
        )
        self.start, self.has_lots = self.run.initial(), bool(system.gates([Kind.PDEP]))

    def draw(self, name: str) -> bool:
        return self.rng.random() < self.chances[name]

    def round(self, state: State, first: tuple[str, ...]) -> State:
        return (
            self.run.round(state, first, self.draw)
            if self.has_lots
            else self.certain_round(state, first)
        ) or state

    def _race(self, state: State) -> tuple[list[str], list[float]]:
        """The events that can happen, and their cumulated rates."""

        def possible(name: str) -> bool:
            if not self.system.restrictions_on(name) or self.run.next_phase(
                state, name, self.events[name].phases
            ):
                return True
            ways = outcomes(lambda draw: self.run.round(state, [name], draw))
            return any(
                after and all(self.chances[n] != (not up) for n, up in lots.items())
                for lots, after in ways
            )

        rates = {
            name: float(rate) for name, rate in self.run.rates(state).items() if possible(name)
        }
        return list(rates), list(accumulate(rates.values()))

    def _age(self, event: Event) -> float:
        assert event.distribution
        first, second = float(event.distribution.first), float(event.distribution.second)
        try:
            return (
                self.rng.weibullvariate(second, first)
                if event.distribution.name == "weibull"
                else self.rng.lognormvariate(first, second)
            )
        except OverflowError:
            raise InputError(
                f"the lifetime of {quoted(event.name)} is too long for a double", event.place
            ) from None

    def life(self) -> float:
        time, due = (
            0.0,
            sorted(((self._age(event), event.name) for event in self.aging), reverse=True),
        )
        state = self.round(self.start, tuple(self.run.drawn_at_start(self.draw)))
        while not self.run.ended(state):
            if rounds := self.next_rounds(state):
                state = self.round(state, self.rng.choice(rounds))
                continue
            names, sums = self.race(state)
            time += self.rng.expovariate(sums[-1]) if names else math.inf
            if due and due[-1][0] < time:
                time, name = due.pop()
            elif names:
                name = self.rng.choices(names, cum_weights=sums)[0]
            else:
                break
            state = self.run.next_phase(state, name, self.events[name].phases) or self.round(
                state, (name,)
            )
        return time
