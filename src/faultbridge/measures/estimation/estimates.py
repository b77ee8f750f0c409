"""Estimates of a hard tree's measures, from batches of runs of its hard modules.

Only those modules are simulated. Each batch is put under the static top like any other block, so
all the rest of the tree stays exact. The interval comes from the scatter between the batches.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import ClassVar

import numpy as np

from faultbridge.measures.arithmetic import SINGLE_OUTPUT, Pattern
from faultbridge.measures.block import Cost
from faultbridge.measures.estimation.batch_means import BatchMeans, FailureWeights
from faultbridge.measures.estimation.hastening import hastening_factors
from faultbridge.measures.estimation.runs import RunOutcomes, Sampler, can_be_sampled
from faultbridge.measures.figures import FAILURE_PROBABILITY, MTTF, Measure
from faultbridge.measures.grid import Floats, Grid, TimeScales
from faultbridge.measures.hard_tree import HardTree
from faultbridge.storm.matrix import Goal

_STATUSES_IN_A_BATCH = 2**20  # runs times nodes
_MOST_RUNS = 20_000
_FEWEST_RUNS = 256
_GRID_FOR_MTTF = 2  # how often the coarsest grid is refined
_FEWEST_TRIAL_RUNS = 4_000


@dataclass(frozen=True, eq=False)
class SampledModule:
    """One batch of runs as a `Block`: its curves are the weighted shares of the runs."""

    outcomes: RunOutcomes
    time_scales: TimeScales
    patterns: ClassVar[list[Pattern]] = SINGLE_OUTPUT
    is_determined: ClassVar[bool] = True
    margin: ClassVar[float] = 0.0
    cost: ClassVar[Cost] = Cost.CLOSED_FORM

    @property
    def failures(self) -> FailureWeights:
        """The weights of the runs that failed."""
        weights = self.outcomes.weights[self.outcomes.has_failed]
        survivors = len(self.outcomes.times) - len(weights)
        return FailureWeights(float(weights.sum()), float(weights @ weights), survivors)

    def at(self, times: Floats, goal: Goal) -> Floats:
        """The estimates of its reliability and its unreliability at these times."""
        order = np.argsort(self.outcomes.times)
        failed_weight = np.append(0.0, np.cumsum(self.outcomes.weights[order])) / len(order)
        has_failed = failed_weight[np.searchsorted(self.outcomes.times[order], times, "right")]
        return np.array([1 - has_failed, has_failed])

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The same over a grid."""
        return self.at(grid.times, goal)

    def final(self, goal: Goal) -> Floats:
        """The same in the long run."""
        return self.at(np.array([np.finfo(float).max]), goal)[:, 0]

    def fewest_failures(self) -> Floats:
        """Runs tell nothing certain about that."""
        return np.zeros(2)


class Estimator:
    """Makes the batches of one hard tree. Equal `seed`s give equal batches."""

    def __init__(self, tree: HardTree, seed: int) -> None:
        self._tree = tree
        self._generator = np.random.default_rng(seed)
        self._samplers = {root: Sampler(module) for root, module in tree.modules.items()}
        largest = max(len(module.nodes) for module in tree.modules.values())
        self._runs = min(max(_STATUSES_IN_A_BATCH // largest, _FEWEST_RUNS), _MOST_RUNS)
        self._factors = cache(self._find_factors)

    def batch(self, measure: Measure) -> BatchMeans:
        """One more value of a measure."""
        blocks = {root: self._sampled(root, measure) for root in self._samplers}
        lifetime = self._tree.lifetime.with_blocks(blocks)
        if measure == FAILURE_PROBABILITY:
            value = lifetime.failure_probability()
        elif measure != MTTF:
            value = float(lifetime.at(np.array([measure.time]), "max")[1, 0])
        elif not lifetime.function.steps:  # the module is the whole tree
            value = float(np.mean([block.outcomes.times for block in blocks.values()]))
        elif lifetime.may_survive("max"):
            value = math.inf
        else:
            grid = next(islice(self._tree.lifetime.grids(), _GRID_FOR_MTTF, None))
            value = float(lifetime.reliability_curve(grid, "max") @ grid.weights)
        failures = () if measure == MTTF else tuple(block.failures for block in blocks.values())
        return BatchMeans((value,), failures)

    def _sampled(self, root: str, measure: Measure) -> SampledModule:
        if measure.name == "unreliability":
            horizon, factors = measure.time, self._factors(root, measure.time)
        else:
            horizon, factors = math.inf, None
        outcomes = self._samplers[root].run(self._runs, self._generator, horizon, factors)
        return SampledModule(outcomes, self._tree.envelopes[root].time_scales)

    def _find_factors(self, root: str, horizon: float) -> Floats:
        runs = max(self._runs, _FEWEST_TRIAL_RUNS)
        return hastening_factors(self._samplers[root], horizon, runs, self._generator)


def can_be_estimated(tree: HardTree) -> bool:
    """Whether the claims are fixed, and every hard module can be sampled."""
    return tree.claims == "given" and all(map(can_be_sampled, tree.modules.values()))


def batches(
    tree: HardTree, measures: list[Measure], seed: int, margin: float
) -> Iterator[tuple[Measure, BatchMeans]]:
    """Batch after batch, until each measure is known to the relative `margin`.

    The least known is served first. One with no interval yet only takes turns with it, since it
    may never get one.
    """
    estimator = Estimator(tree, seed)
    so_far = dict.fromkeys(measures, BatchMeans())
    while True:
        margins = {measure: so_far[measure].relative_margin() for measure in measures}
        without_interval = [each for each in measures if margins[each] == math.inf]
        too_wide = [each for each in measures if margin < margins[each] < math.inf]
        if not without_interval and not too_wide:
            return
        for measure in without_interval + sorted(too_wide, key=margins.__getitem__)[-1:]:
            batch = estimator.batch(measure)
            so_far[measure] += batch
            yield measure, batch
