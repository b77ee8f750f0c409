"""Monte Carlo runs of the plain interpreter."""

import math
import random
import statistics
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Any

from faultbridge.analysis.analyze import checked_times
from faultbridge.analysis.job import in_worker, json_number, load_strategy, load_system, load_tree
from faultbridge.analysis.options import Options
from faultbridge.errors import InputError, quoted
from faultbridge.files import PathLike, read_source
from faultbridge.recovery.automaton import Strategy
from faultbridge.storm import worker
from faultbridge.tree.chance import outcomes
from faultbridge.tree.interpreter import Interpreter, State
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.system import System

_Z = statistics.NormalDist().inv_cdf(0.975)
_REMEMBERED = 20_000


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % confidence interval."""

    value: float
    low: float
    high: float

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {key: json_number(number) for key, number in vars(self).items()}


@dataclass(frozen=True)
class SimulationResult:
    """What `runs` runs gave. The MTTF is infinite if one of them came to rest without failing."""

    runs: int
    seed: int
    mttf: Estimate
    unreliability: tuple[tuple[float, Estimate], ...]
    failure_probability: Estimate
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "runs": self.runs,
            "seed": self.seed,
            "mttf": self.mttf.to_json(),
            "unreliability": [{"time": time, **estimate.to_json()} for time, estimate in self.unreliability],
            "failure_probability": self.failure_probability.to_json(),
            "warnings": list(self.warnings),
        }


def simulate(
    model: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    runs: int = 10_000,
    seed: int = 0,
    times: Sequence[float] = (),
    top: str | None = None,
    options: Options | None = None,
) -> SimulationResult:
    """Estimate the measures from seeded runs of the step rule; no state space is built and nothing is rewritten.

    Under `dft`, each order of pending dependents is equally likely. The intervals are the normal one for the mean
    and Wilson's for probabilities.
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)
    times = checked_times(times)
    if runs < 2:
        raise InputError("a confidence interval needs at least 2 runs")

    def job() -> SimulationResult:
        tree = load_tree(source, chosen)
        lives = sorted(lifetimes(load_system(tree, chosen, machines, top), runs, seed))
        mean = Estimate(math.inf, math.inf, math.inf)
        if lives[-1] < math.inf:
            value, margin = statistics.fmean(lives), _Z * statistics.stdev(lives) / math.sqrt(runs)
            mean = Estimate(value, max(value - margin, 0.0), value + margin)
        shares = tuple((time, _wilson(bisect_right(lives, time), runs)) for time in times)
        return SimulationResult(runs, seed, mean, shares, _wilson(runs - lives.count(math.inf), runs), tree.warnings)

    return in_worker(chosen, job)


def _wilson(hits: int, runs: int) -> Estimate:
    centre = (hits + _Z**2 / 2) / (runs + _Z**2)
    margin = _Z * math.sqrt(hits * (runs - hits) / runs + _Z**2 / 4) / (runs + _Z**2)
    return Estimate(hits / runs, centre - margin if hits else 0.0, centre + margin if hits < runs else 1.0)


def lifetimes(system: System, runs: int, seed: int) -> list[float]:
    """The time of the top's failure in each run."""
    simulator = _Simulator(system, random.Random(seed))
    lives = []
    for number in range(runs):
        if number % 200 == 0:
            worker.report(f"simulating run {number:,} of {runs:,}")
        lives.append(simulator.life())
    return lives


class _Simulator:
    def __init__(self, system: System, rng: random.Random) -> None:
        self.system, self.rng, self.run = system, rng, Interpreter(system)
        self.events = {event.name: event for event in system.events}
        self.chances = {e.name: float(e.prob) for e in system.events if e.prob}
        self.chances |= {pdep.name: float(pdep.value) for pdep in system.gates([Kind.PDEP])}
        self.aging = [event for event in system.events if event.law]
        for event in self.aging:
            scaled = any(d.kind is Kind.RDEP for d in system.dependencies_on(event.name))
            if scaled or system.restrictions_on(event.name) or system.sensitive_to(event.name) is not None:
                problem = "is not exponential, so it cannot be dormant, restricted or under an rdep"
                raise InputError(f"{quoted(event.name)} {problem}", event.place)
        self.race = lru_cache(_REMEMBERED)(self._race)
        self.next_rounds = lru_cache(_REMEMBERED)(self.run.next_rounds)
        self.certain_round = lru_cache(_REMEMBERED)(lambda state, first: self.run.round(state, first, self.draw))
        self.start, self.has_lots = self.run.initial(), bool(system.gates([Kind.PDEP]))

    def draw(self, name: str) -> bool:
        return self.rng.random() < self.chances[name]

    def round(self, state: State, first: tuple[str, ...]) -> State:
        return (self.run.round(state, first, self.draw) if self.has_lots else self.certain_round(state, first)) or state

    def _race(self, state: State) -> tuple[list[str], list[float]]:
        """The events that can happen, and their cumulated rates."""

        def possible(name: str) -> bool:
            if not self.system.restrictions_on(name) or self.run.next_phase(state, name, self.events[name].phases):
                return True
            ways = outcomes(lambda draw: self.run.round(state, [name], draw))
            return any(after and all(self.chances[n] != (not up) for n, up in lots.items()) for lots, after in ways)

        rates = {name: float(rate) for name, rate in self.run.rates(state).items() if possible(name)}
        return list(rates), list(accumulate(rates.values()))

    def _age(self, event: Event) -> float:
        assert event.law
        first, second = float(event.law.first), float(event.law.second)
        try:
            return (
                self.rng.weibullvariate(second, first)
                if event.law.name == "weibull"
                else self.rng.lognormvariate(first, second)
            )
        except OverflowError:
            raise InputError(f"the lifetime of {quoted(event.name)} is too long for a double", event.place) from None

    def life(self) -> float:
        time, due = 0.0, sorted(((self._age(event), event.name) for event in self.aging), reverse=True)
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
            state = self.run.next_phase(state, name, self.events[name].phases) or self.round(state, (name,))
        return time
