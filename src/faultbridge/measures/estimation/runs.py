"""Many random runs of one system, up to its failure or to a horizon.

Exponential events race as in Gillespie's direct method. Each may be hastened by a factor on its
hazard. A run then carries its likelihood ratio as a weight, so that weighted means stay unbiased.
Where the runs are shared out among several sets of factors, the ratio is that to their mixture.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.chain import Flags
from faultbridge.measures.estimation.layout import RunStates
from faultbridge.measures.estimation.rounds import Rounds
from faultbridge.measures.grid import Floats
from faultbridge.tree.model import Distribution, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


class RunOutcomes(NamedTuple):
    """For each run its time of failure, which is infinite if there was none, and its weight.

    Where they are recorded, `steps` counts each event's failures and phases, and `exposure` is the
    hazard that it has borne, unhastened. Both are indexed [event, run].
    """

    times: Floats
    weights: Floats
    steps: Floats | None
    exposure: Floats | None

    @property
    def has_failed(self) -> Flags:
        """For each run, whether it failed."""
        return np.isfinite(self.times)


@dataclass
class _Running:
    """The runs that go on: their `numbers` among all, their states, and their clocks.

    `phases` counts those that each Erlang event has passed. `due` has the time of failure of each
    event that is not exponential.
    """

    numbers: Indices
    states: RunStates
    now: Floats
    phases: Indices
    due: Floats

    def only(self, goes_on: Flags) -> "_Running":
        """The runs for which `goes_on` is true."""
        runs = np.flatnonzero(goes_on)
        if len(runs) == len(goes_on):
            return self
        states = self.states.of_runs(runs)
        return _Running(
            self.numbers[runs], states, self.now[runs], self.phases[:, runs], self.due[:, runs]
        )


@dataclass
class _Log:
    """What the runs have met. An equal share of them has each set of `factors`.

    `ratios` has the logarithm of how much likelier each set makes each run, indexed [set, run].
    `steps` and `exposure` are those of `RunOutcomes`.
    """

    factors: Floats
    ratios: Floats
    steps: Floats | None
    exposure: Floats | None

    def set_of(self, runs: Indices) -> Indices:
        """The set of factors of each of these runs."""
        return np.asarray(runs * len(self.factors) // self.ratios.shape[1])

    def hastened(self, rates: Floats, runs: Indices) -> Floats:
        """The rates of these runs, each times its factors."""
        borders = np.searchsorted(self.set_of(runs), np.arange(len(self.factors) + 1))
        hastened = np.empty_like(rates)
        for factors, start, stop in zip(self.factors, borders, borders[1:]):
            np.multiply(rates[:, start:stop], factors[:, None], out=hastened[:, start:stop])
        return hastened

    def add_race(self, runs: Indices, rates: Floats, waited: Floats, winners: Indices) -> None:
        """Record that these runs have waited at these rates, until an event won, or none."""
        of_winner = np.where(winners >= 0, np.log(self.factors)[:, winners], 0)
        self.ratios[:, runs] += of_winner - (self.factors - 1) @ rates * waited
        if self.steps is not None and self.exposure is not None:
            self.steps[winners, runs] += winners >= 0
            self.exposure[:, runs] += rates * waited

    def weights(self) -> Floats:
        """Each run's true likelihood, over its likelihood under the mixture of all sets."""
        return np.asarray(len(self.factors) * np.exp(-np.logaddexp.reduce(self.ratios)))


def can_be_sampled(system: System) -> bool:
    """Whether it is clear from a state alone which failures the restrictions refuse.

    It is not if a restricted event can set off a pdep, whose draw may decide that.
    """
    triggers = [pdep.trigger for pdep in system.gates([Kind.PDEP])]
    return not any(map(system.restrictions_on, Structure(system).reaching(triggers)))


class Sampler:
    """Makes runs of one system. Arrays over events follow the order of `system.events`."""

    def __init__(self, system: System) -> None:
        events = system.events
        self.rates = np.array([float(event.rate) for event in events])
        self.phases = np.array([event.phases for event in events])
        self.probabilities = np.array([float(event.prob or 0) for event in events])
        self._system = system
        self._rounds = Rounds(system)
        self._dormant = {
            row: (event.name, float(event.rate * (event.dorm or 0)))
            for row, event in enumerate(events)
            if event.rate and system.activating_units(event.name) is not None
        }
        self._erlang = np.flatnonzero(self.phases > 1)
        self._laws = {
            row: each.distribution for row, each in enumerate(events) if each.distribution
        }
        self._scheduled = np.array(list(self._laws), dtype=np.intp)

    def run(
        self,
        count: int,
        generator: np.random.Generator,
        horizon: float = math.inf,
        factors: Floats | None = None,
        record: bool = False,
    ) -> RunOutcomes:
        """About this many runs up to the `horizon`. `factors` are indexed [set, event]."""
        factors = np.ones((1, len(self.rates))) if factors is None else factors
        count += -count % len(factors)
        steps, exposure = np.zeros((2, len(self.rates), count)) if record else (None, None)
        log = _Log(factors, np.zeros((len(factors), count)), steps, exposure)
        times = np.full(count, np.inf)
        running = self._started(count, generator, log)
        while len(running.numbers):
            has_ended = self._rounds.ended(running.states)
            times[running.numbers[has_ended]] = running.now[has_ended]
            winners = self._race(running, has_ended, generator, horizon, log)
            running = running.only(winners >= 0)
            self._let_fail(running, winners[winners >= 0], generator)
        return RunOutcomes(times, log.weights(), steps, exposure)

    def _started(self, count: int, generator: np.random.Generator, log: _Log) -> _Running:
        """The runs after the round of time 0."""
        numbers = np.arange(count)
        first = np.repeat(self.probabilities[:, None] == 1, count, axis=1)
        for row in np.flatnonzero((self.probabilities > 0) & (self.probabilities < 1)):
            probability = self.probabilities[row]
            hazard = -math.log1p(-probability)
            hastened = -np.expm1(-hazard * log.factors[:, row, None])
            first[row] = generator.random(count) < hastened[log.set_of(numbers), 0]
            if_it_works = hazard * (1 - log.factors[:, row, None])
            log.ratios += np.where(first[row], np.log(hastened / probability), if_it_works)
            if log.steps is not None and log.exposure is not None:
                log.steps[row] = first[row]
                log.exposure[row] = hazard
        states = self._rounds.initial(count)
        self._rounds.play(states, first, generator)
        due = np.array([_lifetimes(law, count, generator) for law in self._laws.values()])
        phases = np.zeros((len(self._erlang), count), dtype=np.intp)
        return _Running(numbers, states, np.zeros(count), phases, due.reshape(-1, count))

    def _race(
        self,
        running: _Running,
        has_ended: Flags,
        generator: np.random.Generator,
        horizon: float,
        log: _Log,
    ) -> Indices:
        """Move the clocks on. The result is the event that wins in each run, or -1 for none."""
        count = len(running.numbers)
        rates = self._rates_in(running.states, has_ended)
        cumulative = log.hastened(rates, running.numbers)
        for row in range(1, len(cumulative)):  # numpy's cumsum is slow along the first axis
            cumulative[row] += cumulative[row - 1]
        total = cumulative[-1]
        with np.errstate(divide="ignore"):
            then = running.now + generator.standard_exponential(count) / total
        thresholds = generator.random(count) * total
        winners: Indices = (cumulative <= thresholds).sum(axis=0, dtype=np.int32).astype(np.intp)
        if len(self._scheduled):
            due = np.where(running.states.failed[self._scheduled], np.inf, running.due)
            winners = np.where(due.min(axis=0) < then, self._scheduled[due.argmin(axis=0)], winners)
            then = np.minimum(then, due.min(axis=0))
        winners[has_ended | ~(then < horizon)] = -1
        waited = np.where(total > 0, np.minimum(then, horizon) - running.now, 0)
        log.add_race(running.numbers, rates, waited, winners)
        running.now = then
        return winners

    def _let_fail(
        self, running: _Running, winners: Indices, generator: np.random.Generator
    ) -> None:
        """Let each winner fail, or pass a phase."""
        first = winners == np.arange(len(self.rates))[:, None]
        passes = first[self._erlang] & (running.phases < self.phases[self._erlang, None] - 1)
        running.phases += passes
        first[self._erlang] &= ~passes
        self._rounds.play(running.states, first, generator)

    def _rates_in(self, states: RunStates, has_ended: Flags) -> Floats:
        """The rate of each event in each run. An Erlang event is blocked only in its last phase."""
        events = self._rounds.rows.events
        can_fail = ~(states.failed[events] | states.blocked[events] | has_ended)
        rates: Floats = can_fail * self.rates[:, None]
        for row, (name, dormant_rate) in self._dormant.items():
            is_dormant = can_fail[row] & ~np.asarray(self._rounds.is_active(name, states))
            np.putmask(rates[row], is_dormant, dormant_rate)
        for rdep in self._system.gates([Kind.RDEP]):
            has_fired = states.failed[self._rounds.rows.of[rdep.trigger]]
            dependents = self._rounds.rows.of_all(dict.fromkeys(rdep.dependents))
            rates[dependents] *= np.where(has_fired, float(rdep.value), 1.0)
        return rates


def _lifetimes(law: Distribution, count: int, generator: np.random.Generator) -> Floats:
    if law.name == "weibull":
        return float(law.scale) * generator.weibull(float(law.shape), count)
    return generator.lognormal(float(law.mean), float(law.stddev), count)
