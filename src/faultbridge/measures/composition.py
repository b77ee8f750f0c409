"""The measures of a static top, put together from those of its independent blocks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import FAILED, FEWEST_FAILURES, WORKS
from faultbridge.measures.block import Block, Cost
from faultbridge.measures.figures import as_count
from faultbridge.measures.grid import ACCURACY, Floats, Grid, TimeScales, converged, finer_grids
from faultbridge.measures.mean_life import mean_life
from faultbridge.measures.structure_function import StructureFunction
from faultbridge.measures.vote import RowsOfInput
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InternalError
from faultbridge.storm.matrix import Goal

_MOST_REMEMBERED_BLOCKS = 1000


@dataclass(frozen=True, eq=False)
class Composition:
    """Independent `blocks` under a static top, whose structure function is `function`.

    Where choices are open, the goal "max" gives the longest life and "min" the shortest. Each block
    then does its best for every point in time separately. That is exact for probabilities, but only
    a bound on the MTTF. Integrals are taken to the relative `accuracy`. Where a block only gives
    bounds they are taken more roughly, and moved outwards by that `margin`.
    """

    blocks: Sequence[Block]
    function: StructureFunction
    accuracy: float = field(default=ACCURACY, kw_only=True)
    _known_mttf: dict[Goal, float] = field(default_factory=dict, repr=False, init=False)
    _known_ends: dict[Goal, tuple[Floats, bool]] = field(
        default_factory=dict, repr=False, init=False
    )

    @cached_property
    def is_determined(self) -> bool:
        """Whether no choice is open, so that the goal makes no difference."""
        return all(block.is_determined for block in self._distinct_blocks)

    @cached_property
    def margin(self) -> float:
        """The greatest margin of any block."""
        return max(block.margin for block in self._distinct_blocks)

    @property
    def is_costly_at_each_time(self) -> bool:
        """Whether each point of a curve is an integral of its own."""
        return Cost.EACH_TIME in self._costs

    @cached_property
    def time_scales(self) -> TimeScales:
        """How fast and for how long the top's curves change."""
        of_block = {id(block): block.time_scales for block in self._distinct_blocks}
        total_rate = sum(of_block[id(block)].highest_rate for block in self.blocks)
        return TimeScales(total_rate, max(scales.end for scales in of_block.values()))

    def mttf(self, goal: Goal = "max") -> float:
        """The mean time to failure: the integral of the reliability over all time."""
        if self.is_determined:
            goal = "max"
        if goal not in self._known_mttf:
            self._known_mttf[goal] = self._integrate_reliability(goal) * self._outwards(goal)
        return self._known_mttf[goal]

    def unreliability(self, times: Sequence[float], goal: Goal = "max") -> list[float]:
        """The probability of having failed at each of these times."""
        if not times:
            return []

        def at_times(grid: Grid) -> Floats:
            points = np.array([grid.index(time) for time in times])
            return np.array(self.curves(grid, goal, points)[FAILED])

        if Cost.ON_A_GRID in self._costs:
            values = converged(at_times, self.grids(times), self._tolerance)
        else:
            values = self.at(np.array(times, dtype=float), goal)[FAILED].tolist()
        return [min(_as_probability(value) / self._outwards(goal), 1.0) for value in values]

    def failure_probability(self, goal: Goal = "max") -> float:
        """The probability of ever failing."""
        return float(self.final(goal)[FAILED])

    def final(self, goal: Goal) -> Floats:
        """The probabilities that the top works for ever, and that it fails."""
        return self._in_the_long_run(goal)[0]

    def may_survive(self, goal: Goal) -> bool:
        """Whether the top may never fail."""
        return self._in_the_long_run(goal)[1]

    def fewest_failures(self) -> Floats:
        """The fewest spontaneous failures with which the top works, and with which it fails."""
        fewest = self._by_block_number(lambda block: block.fewest_failures()[:, None])
        return self.function.evaluate(fewest, 1, FEWEST_FAILURES)[:, 0]

    def fault_tolerance(self) -> float:
        """The fewest spontaneous failures that fail the top; infinite if none do."""
        return as_count(self.fewest_failures()[FAILED])

    def grids(self, stops: Sequence[float] = ()) -> Iterator[Grid]:
        """Ever finer grids: up to the last of the `stops`, or until nothing changes any more."""
        return finer_grids([self.time_scales], stops)

    def at(self, times: Floats, goal: Goal) -> Floats:
        """The probabilities that the top `WORKS` and has `FAILED`, indexed [status, time]."""
        return self._in_batches(len(times), lambda block, batch: block.at(times[batch], goal))

    def curves(self, grid: Grid, goal: Goal, points: Indices | None = None) -> Floats:
        """The same at some `points` of a grid, or at all."""
        wanted = np.arange(len(grid.times)) if points is None else points
        return self._in_batches(
            len(wanted), lambda block, batch: _on_grid(block, grid, goal, wanted[batch])
        )

    def reliability_curve(self, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top works."""
        return np.array(self.curves(grid, goal)[WORKS])

    def unreliability_curve(self, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top has failed."""
        return np.array(self.curves(grid, goal)[FAILED])

    def _in_the_long_run(self, goal: Goal) -> tuple[Floats, bool]:
        goal = "max" if self.is_determined else goal
        if goal not in self._known_ends:
            final = self._by_block_number(lambda block: block.final(goal)[:, None])
            if self.function.possible(final, width=1)[WORKS, 0]:
                self._known_ends[goal] = (self.function.evaluate(final, width=1)[:, 0], True)
            else:
                self._known_ends[goal] = (np.array([0.0, 1.0]), False)
        return self._known_ends[goal]

    def _integrate_reliability(self, goal: Goal) -> float:
        if self.may_survive(goal):
            return math.inf
        if not self.time_scales.end:  # all is decided at time 0
            return 0.0
        progress.report("integrating")
        if max(self._costs) is not Cost.ON_A_GRID:
            return mean_life(lambda t: self.at(t, goal)[WORKS], self.time_scales, self._tolerance)

        def integral(grid: Grid) -> Floats:
            return self.reliability_curve(grid, goal)[None] @ grid.weights

        (mttf,) = converged(integral, self.grids(), self._tolerance)
        return mttf

    @property
    def _tolerance(self) -> float:
        return max(self.accuracy, self.margin)

    def _outwards(self, goal: Goal) -> float:
        """The factor on a length of life that keeps a bound a bound."""
        return 1 + self.margin if goal == "max" else 1 - self.margin

    def _in_batches(self, width: int, rows_of: Callable[[Block, slice], Floats]) -> Floats:
        """The top's two rows, computed for a limited number of columns at a time."""
        result = np.empty((2, width))
        for start in range(0, width, self.function.most_columns):
            batch = slice(start, min(start + self.function.most_columns, width))
            rows = self._by_block_number(lambda block: rows_of(block, batch))  # noqa: B023
            result[:, batch] = self.function.evaluate(rows, batch.stop - start)
        return result

    def _by_block_number(self, rows_of: Callable[[Block], Floats]) -> RowsOfInput:
        """`rows_of` with a cache. A small one is enough, as equal blocks tend to stand together."""
        known: dict[int, Floats] = {}

        def look_up(number: int) -> Floats:
            block = self.blocks[number]
            if id(block) not in known:
                if len(known) > _MOST_REMEMBERED_BLOCKS:
                    known.clear()
                known[id(block)] = rows_of(block)
            return known[id(block)]

        return look_up

    @cached_property
    def _distinct_blocks(self) -> list[Block]:
        return list({id(block): block for block in self.blocks}.values())

    @cached_property
    def _costs(self) -> set[Cost]:
        return {block.cost for block in self._distinct_blocks}


def _on_grid(block: Block, grid: Grid, goal: Goal, points: Indices) -> Floats:
    if block.cost is Cost.ON_A_GRID:
        return block.curves(grid, goal)[:, points]
    return block.at(grid.times[points], goal)


def _as_probability(value: float) -> float:
    """The value within [0, 1], which it may have left only by the error of the integration."""
    if not -ACCURACY <= value <= 1 + ACCURACY:
        raise InternalError(f"the integration gave a probability of {value}")
    return min(max(value, 0.0), 1.0)
