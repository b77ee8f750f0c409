"""A module's more probable states, built by Storm, and closed once for each side.

For the shortest life, the module fails when its run leaves those states. For the longest, it then
works for ever.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from faultbridge.encode.model import FAILED_LABEL
from faultbridge.encode.tree import Encoding, Reductions
from faultbridge.encode.truncation import BEYOND_LABEL, CostOfRate, costs_by_probability, truncated
from faultbridge.measures.arithmetic import FAILED, SINGLE_OUTPUT, WORKS
from faultbridge.measures.bounds.rates import highest_total_rate
from faultbridge.measures.counted import Claims, counted
from faultbridge.measures.grid import Floats, Grid, TimeScales
from faultbridge.measures.part import Part, lumped_chain
from faultbridge.storm.matrix import Goal
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.system import System

_MOST_DRAWS = 16  # all outcomes of the draws at time 0 are explored

_BEYOND = 2
_PATTERNS = [*SINGLE_OUTPUT, ()]

# For each goal, the status that the module is taken to have where it works, has failed, is beyond.
_CLOSURES: dict[Goal, list[int]] = {"max": [WORKS, FAILED, WORKS], "min": [WORKS, FAILED, FAILED]}


@dataclass(frozen=True, eq=False)
class TruncatedModule:
    """Bounds on a module's curves. In `part` it works, has failed, or has gone beyond."""

    part: Part

    @property
    def is_complete(self) -> bool:
        """Whether no run goes beyond, so that more states would add nothing."""
        return not (self.part.chain.pattern == _BEYOND).any()

    @property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""
        return self.part.time_scales

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The bounds for this goal on its reliability and its unreliability over time."""
        if self.part.is_determined:  # one integration serves both closures
            return _closed_rows(self.part.curves(grid, goal), goal)
        return self._closed[goal].curves(grid, goal)

    def final(self, goal: Goal) -> Floats:
        """The same in the long run."""
        return self._closed[goal].final(goal)

    def fault_tolerance(self) -> tuple[float, float]:
        """The least and the most that the fewest failures can be which fail the module."""
        fewest = self.part.fewest_failures()
        return min(fewest[FAILED], fewest[_BEYOND]), fewest[FAILED]

    @cached_property
    def _closed(self) -> dict[Goal, Part]:
        chain = self.part.chain
        closed = {}
        for goal, status in _CLOSURES.items():
            two_patterns = replace(chain, pattern=np.array(status)[chain.pattern], pattern_count=2)
            closed[goal] = Part(SINGLE_OUTPUT, self.part.states, two_patterns, mttf={})
        return closed


def can_be_truncated(module: System) -> bool:
    """Whether the module is a Markov model, with few enough draws at time 0."""

    def is_drawn(event: Event) -> bool:
        return event.prob is not None and 0 < event.prob < 1

    if module.gates([Kind.NOT]) or not module.is_markovian:
        return False
    return sum(map(is_drawn, module.events)) <= _MOST_DRAWS


class Truncator:
    """Builds the truncations of one module, which is encoded once."""

    def __init__(self, module: System, claims: Claims, reductions: Reductions) -> None:
        self._module = module
        self._claims = claims
        self._reductions = reductions

    def by_probability(self, horizon: float, allowance: int) -> TruncatedModule:
        """The states that are most probable within the `horizon`, up to this cost."""
        rates = [float(event.rate) for event in self._module.events if event.rate]
        return self._built(costs_by_probability(rates, horizon), allowance)

    def by_failures(self, count: int) -> TruncatedModule:
        """The states up to this many failures."""
        return self._built(lambda _: 1, count)

    @cached_property
    def _encoding(self) -> Encoding:
        to_build = counted(self._module, self._claims, self._reductions)
        return to_build.encoding(self._claims, self._reductions)

    @cached_property
    def _total_rate(self) -> Fraction:
        return highest_total_rate(self._module)

    def _built(self, cost_of: CostOfRate, allowance: int) -> TruncatedModule:
        from faultbridge.storm.space import explore

        space = explore(truncated(self._encoding, cost_of, allowance, self._total_rate))
        is_beyond, has_failed = space.label(BEYOND_LABEL), space.label(FAILED_LABEL)
        pattern = np.select([is_beyond, has_failed], [_BEYOND, FAILED], WORKS)
        no_phases = np.zeros_like(pattern)
        chain = lumped_chain(space.matrix(), space.initial, pattern, len(_PATTERNS), no_phases)
        return TruncatedModule(Part(_PATTERNS, space.size, chain, mttf={}))


def _closed_rows(rows: Floats, goal: Goal) -> Floats:
    closed = np.zeros((len(SINGLE_OUTPUT), rows.shape[1]))
    np.add.at(closed, _CLOSURES[goal], rows)
    return closed
