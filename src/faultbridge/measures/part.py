"""The probabilities of a dynamic part, from the state space that Storm builds for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.tree import Reductions
from faultbridge.measures.arithmetic import FAILED, SINGLE_OUTPUT, WORKS, Pattern
from faultbridge.measures.block import Cost
from faultbridge.measures.chain import Chain, chain_of
from faultbridge.measures.counted import Claims as Claims
from faultbridge.measures.counted import CountedSystem
from faultbridge.measures.grid import ACCURACY, MEAN_LIVES, Floats, Grid, TimeScales, curves_at
from faultbridge.measures.lumping import lump
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.storm.matrix import Goal, Matrix

if TYPE_CHECKING:
    from faultbridge.storm.space import StateSpace

# What a scheduler does to the probability of each pattern of a single output, for each goal.
# Neither probability is taken from 1, so both keep their digits when they are tiny.
_BEST_BY_PATTERN: dict[Goal, dict[int, np.ufunc]] = {
    "max": {WORKS: np.maximum, FAILED: np.minimum},
    "min": {WORKS: np.minimum, FAILED: np.maximum},
}


@dataclass(frozen=True, eq=False)
class Part:
    """A dynamic part as a `Block`. It has no names in it, so it serves all equal parts.

    `states` is the size of Storm's state space, and `chain` is that space after lumping.
    `mttf` has Storm's least and greatest value, if they were asked for.
    A part with open choices has curves only if it has a single output.
    If it `is_counted`, its states do not tell interchangeable copies apart.
    """

    patterns: list[Pattern]
    states: int
    chain: Chain
    mttf: Mapping[Goal, float]
    accuracy: float = ACCURACY
    is_counted: bool = False
    margin: ClassVar[float] = 0.0
    cost: ClassVar[Cost] = Cost.ON_A_GRID
    _known_curves: dict[tuple[Grid, Goal], Floats] = field(default_factory=dict, repr=False)

    @cached_property
    def is_determined(self) -> bool:
        """Whether no choice is open."""
        return self.chain.is_determined

    @cached_property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""
        end = MEAN_LIVES * self.chain.longest_mean_time()
        return TimeScales(self.chain.highest_exit_rate(), end)

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The probability of each pattern over time."""
        key = (grid, "max" if self.is_determined else goal)
        if key not in self._known_curves:
            self._known_curves[key] = self._integrate(grid, goal)
        return self._known_curves[key]

    def at(self, times: Floats, goal: Goal) -> Floats:
        """The probability of each pattern at these times."""
        on_grid = partial(self._integrate, goal=goal)
        return curves_at(on_grid, self.time_scales, times, self.accuracy)

    def final(self, goal: Goal) -> Floats:
        """The probability of each pattern in the long run."""
        if self.is_determined:
            return self.chain.final_distribution()
        aims = _BEST_BY_PATTERN[goal].items()
        return np.array([self.chain.final_extreme(pattern, best) for pattern, best in aims])

    def fewest_failures(self) -> Floats:
        """For each pattern, the fewest spontaneous failures that lead to it."""
        return self.chain.fewest_failures()

    def _integrate(self, grid: Grid, goal: Goal) -> Floats:
        if self.is_determined:
            return self.chain.distribution(grid)
        aims = _BEST_BY_PATTERN[goal].items()
        return np.array([self.chain.extreme(pattern, best, grid) for pattern, best in aims])


def solve_part(
    to_build: CountedSystem, claims: Claims, reductions: Reductions, with_mttf: bool = False
) -> Part:
    """Have Storm build the state space of a system, and lump it."""
    from faultbridge.storm.space import explore  # a static tree does without loading Storm

    system = to_build.system
    events = listed([event.name for event in system.events], 2)
    progress.report(f"building the state space over {events}")
    encoding = to_build.encoding(claims, reductions)
    space = explore(encoding.model, valuations=True)

    progress.report(f"solving the {space.size:,} states over {events}")
    conditions = [encoding.failed[output] for output in system.outputs]
    *has_failed, phases = space.table.evaluate([*conditions, encoding.phases])
    patterns, pattern_of_state = patterns_of(has_failed)
    chain = lumped_chain(space.matrix(), space.initial, pattern_of_state, len(patterns), phases)
    mttf = _mttf_by_storm(space, chain.is_determined) if with_mttf else {}
    return Part(patterns, space.size, chain, mttf, is_counted=bool(to_build.symmetry))


def patterns_of(has_failed: Sequence[NDArray[Any]]) -> tuple[list[Pattern], Indices]:
    """The patterns, and the number of each state's. `has_failed` is indexed [output][state]."""
    if len(has_failed) == 1:
        return SINGLE_OUTPUT, has_failed[0].astype(np.intp)
    distinct, numbers = np.unique(np.array(has_failed).T, axis=0, return_inverse=True)
    return [tuple(pattern) for pattern in distinct.tolist()], numbers.ravel()


def lumped_chain(
    matrix: Matrix, initial: int, pattern: Indices, pattern_count: int, phases: Indices
) -> Chain:
    """The chain of a state space, given each state's pattern and the phases passed in it."""
    # Phases tell states apart too, since the fault tolerance does not count them as failures.
    labels = pattern + pattern_count * phases
    lumping = lump(matrix, labels)
    return chain_of(
        lumping.matrix,
        initial=int(lumping.class_of[initial]),
        pattern=pattern[lumping.representatives],
        pattern_count=pattern_count,
        phases=phases[lumping.representatives],
    )


def _mttf_by_storm(space: "StateSpace", is_determined: bool) -> dict[Goal, float]:
    greatest = float(space.times_to_failure("max")[space.initial])
    if is_determined:
        return {"min": greatest, "max": greatest}
    least = float(space.times_to_failure("min")[space.initial])
    return {"min": least, "max": greatest}
