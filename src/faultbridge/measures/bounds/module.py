"""A module that is known only within bounds, as a block of the static top."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from faultbridge.measures.arithmetic import FAILED, SINGLE_OUTPUT, WORKS, Pattern
from faultbridge.measures.block import Cost
from faultbridge.measures.bounds.envelope import earliest_failure, latest_failure
from faultbridge.measures.bounds.truncated import TruncatedModule
from faultbridge.measures.composition import Composition
from faultbridge.measures.grid import Floats, Grid, TimeScales, curves_at
from faultbridge.storm.matrix import Goal
from faultbridge.tree.semantics.system import System

ROUGHEST_MARGIN = 1e-3


@dataclass(frozen=True, eq=False)
class BoundedModule:
    """A `Block` whose curves are, at each time, the better of its envelope and its truncation.

    The goal "max" gives a life that is no shorter than the module's, and "min" one no longer.
    It takes at least `fewest` failures to fail the module.
    """

    earliest: Composition
    latest: Composition
    fewest: float
    truncation: TruncatedModule | None = None
    margin: float = field(default=ROUGHEST_MARGIN)
    patterns: ClassVar[list[Pattern]] = SINGLE_OUTPUT
    is_determined: ClassVar[bool] = False
    cost: ClassVar[Cost] = Cost.ON_A_GRID

    @cached_property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""
        scales = [source.time_scales for source in (*self._sources("min"), self.latest)]
        return TimeScales(*map(max, zip(*scales)))

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The bounds for this goal on its reliability and its unreliability over time."""
        return _tightest([source.curves(grid, goal) for source in self._sources(goal)], goal)

    def at(self, times: Floats, goal: Goal) -> Floats:
        """The same at these times."""
        return curves_at(partial(self.curves, goal=goal), self.time_scales, times, self.margin)

    def final(self, goal: Goal) -> Floats:
        """The same in the long run."""
        return _tightest([source.final(goal) for source in self._sources(goal)], goal)

    def fewest_failures(self) -> Floats:
        """Lower bounds on the failures with which it works, and with which it fails."""
        return np.array([0.0, self.fewest])

    def _sources(self, goal: Goal) -> list[Composition | TruncatedModule]:
        envelope = self.latest if goal == "max" else self.earliest
        return [envelope] if self.truncation is None else [envelope, self.truncation]


def enveloped(module: System) -> BoundedModule:
    """A module within the bounds that its shape gives."""
    earliest = earliest_failure(module)
    return BoundedModule(earliest, latest_failure(module), earliest.fault_tolerance())


def _tightest(bounds: list[Floats], goal: Goal) -> Floats:
    stacked = np.array(bounds)
    if goal == "max":
        return np.array([stacked[:, WORKS].min(axis=0), stacked[:, FAILED].max(axis=0)])
    return np.array([stacked[:, WORKS].max(axis=0), stacked[:, FAILED].min(axis=0)])
