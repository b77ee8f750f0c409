"""The probabilities of a basic event that has only static gates above it, in closed form."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

import numpy as np

from faultbridge.measures.arithmetic import SINGLE_OUTPUT, Pattern
from faultbridge.measures.block import Cost
from faultbridge.measures.grid import MEAN_LIVES, Floats, Grid, TimeScales
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.storm.matrix import Goal
from faultbridge.tree.model import Distribution, Event
from faultbridge.tree.semantics.system import System

_LARGEST_LOG_TIME = 500  # e^500 is about 1e217, which leaves a double room for the integration

# A Weibull life is followed from where its cumulative hazard is e^-16, about 1e-7.
_WEIBULL_EARLY_LOG_HAZARD = 16
# A log-normal life is followed this many standard deviations to either side.
_LOGNORMAL_EARLY_DEVIATIONS = 7
_LOGNORMAL_LATE_DEVIATIONS = 10


@dataclass(frozen=True)
class PlainEvent:
    """A basic event as a `Block`. It has no choices, so the goal makes no difference."""

    event: Event
    is_determined: ClassVar[bool] = True
    margin: ClassVar[float] = 0.0
    cost: ClassVar[Cost] = Cost.CLOSED_FORM

    @property
    def patterns(self) -> list[Pattern]:
        """It works, or it has failed."""
        return SINGLE_OUTPUT

    @property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""
        if self.event.distribution is None:
            rate = float(self.event.rate)
            return TimeScales(rate, MEAN_LIVES * self.event.phases / rate if rate else 0.0)
        log_early, log_late = _log_time_range(self.event.distribution)
        if max(-log_early, log_late) > _LARGEST_LOG_TIME:
            problem = f"the lifetime of {quoted(self.event.name)} lies beyond 1e217 or so"
            raise InputError(problem, self.event.place)
        return TimeScales(math.exp(-log_early), math.exp(log_late))

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """Its reliability and its unreliability over time."""
        return self.at(grid.times, goal)

    def at(self, times: Floats, goal: Goal) -> Floats:
        """Its reliability and its unreliability at these times."""
        if not self._fails_over_time:
            return np.repeat(self.final(goal)[:, None], len(times), axis=1)
        distribution = self.event.distribution
        # The logarithm of time 0 and a hazard that overflows are infinite, as they should be.
        with np.errstate(divide="ignore", over="ignore"):
            if self.event.phases > 1:
                return _erlang_curves(self.event.phases, times * float(self.event.rate))
            if distribution is None:
                return _curves_of_hazard(times * float(self.event.rate))
            if distribution.name == "weibull":
                return _weibull_curves(distribution, times)
            return _lognormal_curves(distribution, times)

    def final(self, goal: Goal) -> Floats:
        """The probabilities that it works for ever, and that it fails."""
        return self._final

    def fewest_failures(self) -> Floats:
        """The failures that it takes to work and to have failed. A draw at time 0 is none."""
        if self._fails_over_time:
            return np.array([0.0, 1.0])
        is_possible = self.final("max") > 0
        return np.where(is_possible, 0.0, np.inf)

    @cached_property
    def _final(self) -> Floats:
        probability = 1 if self._fails_over_time else self.event.prob or 0
        return np.array([float(1 - probability), float(probability)])

    @cached_property
    def _fails_over_time(self) -> bool:
        return bool(self.event.rate or self.event.distribution)


class PlainEvents:
    """The blocks of a system's plain events. Events that differ only in name get the same one."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._known: dict[Hashable, PlainEvent] = {}

    def block(self, name: str) -> PlainEvent:
        """The block of the event with this name."""
        event = self._system.nodes[name]
        assert isinstance(event, Event)
        law = (event.rate, event.phases, event.prob, event.distribution)
        return self._known.setdefault(law, PlainEvent(event))


def known_status(status: int) -> PlainEvent:
    """A block that always `WORKS`, or has `FAILED` from the start."""
    return PlainEvent(Event("", prob=Fraction(status)))


def _log_time_range(distribution: Distribution) -> tuple[float, float]:
    """The logarithms of two times, between which all that matters to the MTTF happens.

    The MTTF weighs a late failure by its time, which moves the end beyond that of the density.
    """
    if distribution.name == "weibull":
        shape = float(distribution.shape)
        log_scale = math.log(float(distribution.scale))
        late_hazard = MEAN_LIVES + 3 / shape
        early = log_scale - _WEIBULL_EARLY_LOG_HAZARD / max(shape, 1)
        return early, log_scale + math.log(late_hazard) / shape
    mean = float(distribution.mean)
    deviation = float(distribution.stddev)
    early = mean - _LOGNORMAL_EARLY_DEVIATIONS * deviation
    return early, mean + deviation**2 + _LOGNORMAL_LATE_DEVIATIONS * deviation


def _curves_of_hazard(cumulative_hazard: Floats) -> Floats:
    return np.array([np.exp(-cumulative_hazard), -np.expm1(-cumulative_hazard)])


def _erlang_curves(phases: int, scaled_times: Floats) -> Floats:
    from scipy.special import gammainc, gammaincc

    return np.array([gammaincc(phases, scaled_times), gammainc(phases, scaled_times)])


def _weibull_curves(distribution: Distribution, times: Floats) -> Floats:
    shape = float(distribution.shape)
    scale = float(distribution.scale)
    return _curves_of_hazard((times / scale) ** shape)


def _lognormal_curves(distribution: Distribution, times: Floats) -> Floats:
    mean = float(distribution.mean)
    deviation = float(distribution.stddev)
    scores = (np.log(times) - mean) / (deviation * math.sqrt(2))
    works = [math.erfc(score) / 2 for score in scores]
    has_failed = [math.erfc(-score) / 2 for score in scores]
    return np.array([works, has_failed])
