"""The measures of a whole tree, put together from those of its independent blocks."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from faultbridge.measures.blocks import Block, PartSolver
from faultbridge.measures.diagram import (
    FAILED,
    WORKS,
    Diagram,
    Outputs,
    Pattern,
    block_order,
    build_diagram,
)
from faultbridge.measures.grid import ACCURACY, Floats, Grid, converged, finer_grids
from faultbridge.measures.part import Claims, Part
from faultbridge.measures.plain_event import PlainEvent
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.state_estimate import estimated_states
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InternalError
from faultbridge.storm.space import Goal
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.system import System

# Up to this estimate of its states, a tree is solved whole where its parts give only a bound.
AFFORDABLE_STATES = 20_000

_MOST_REMEMBERED_BLOCKS = 1000

# From the number of a block to an array with a row for each of its patterns.
RowsOfBlock = Callable[[int], Floats]


@dataclass(frozen=True, eq=False)
class Lifetime:
    """The time until the top of a tree fails. `solve_lifetime` makes one.

    `parts` are the solved parts of the `split`. `blocks` has them and the plain events in the
    order of the `diagram`, and `outputs` has the outputs of each block.

    Where choices are open, the goal "max" gives the longest life and "min" the shortest. Each part
    then does its best for every point in time separately. That is exact for probabilities, but only
    a bound on the MTTF, unless the tree `is_one_part`.
    """

    split: Split
    parts: Sequence[Part]
    outputs: Sequence[Outputs]
    blocks: Sequence[Block]
    diagram: Diagram
    _known_mttf: dict[Goal, float] = field(default_factory=dict, repr=False)

    @cached_property
    def is_determined(self) -> bool:
        """Whether no choice is open, so that the goal makes no difference."""
        return all(part.is_determined for part in self.parts)

    @property
    def is_one_part(self) -> bool:
        """Whether Storm solved the tree as a whole."""
        return bool(self.parts) and not self.split.logic

    def estimated_states(self, root: str | None = None) -> float:
        """About how many states the whole tree, or its module at `root`, would have as one part."""
        part_sizes = [part.states for part in self.parts]
        return estimated_states(self.split, root or self.split.top, part_sizes)

    def mttf(self, goal: Goal = "max") -> float:
        """The mean time to failure: the integral of the reliability over all time."""
        if self.is_one_part:
            return self.parts[0].mttf[goal]
        if self.is_determined:
            goal = "max"
        if goal not in self._known_mttf:
            self._known_mttf[goal] = self._integrate_reliability(goal)
        return self._known_mttf[goal]

    def unreliability(self, times: Sequence[float], goal: Goal = "max") -> list[float]:
        """The probability of having failed at each of these times."""
        if not times:
            return []

        def at_times(grid: Grid) -> Floats:
            points = [grid.index(time) for time in times]
            return self.unreliability_curve(grid, goal)[points]

        return [_as_probability(value) for value in converged(at_times, self.grids(times))]

    def failure_probability(self, goal: Goal = "max") -> float:
        """The probability of ever failing."""
        if not self.may_survive(goal):
            return 1.0
        final = self._by_block_number(lambda block: block.final(goal))
        return float(self._probability(FAILED, final))

    def may_survive(self, goal: Goal) -> bool:
        """Whether the top may never fail. No product is formed, since that could underflow."""
        final = self._by_block_number(lambda block: block.final(goal))

        def may_survive_from(block: int, successors: list[bool]) -> bool:
            branches = zip(final(block), successors)
            return any(probability > 0 and survives for probability, survives in branches)

        return self.diagram.fold(works=True, failed=False, combine=may_survive_from)

    def fault_tolerance(self) -> float:
        """The fewest spontaneous failures that fail the top; infinite if none do."""
        fewest = self._by_block_number(lambda block: block.fewest_failures())

        def fewest_from(block: int, successors: list[float]) -> float:
            least: float = min(own + rest for own, rest in zip(fewest(block), successors))
            return least

        failures = self.diagram.fold(works=math.inf, failed=0.0, combine=fewest_from)
        return failures if failures == math.inf else int(failures)

    def grids(self, stops: Sequence[float] = ()) -> Iterator[Grid]:
        """Ever finer grids: up to the last of the `stops`, or until nothing changes any more."""
        return finer_grids([block.time_scales for block in self.blocks], stops)

    def reliability_curve(self, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top works."""
        return self._curve(grid, goal, WORKS)

    def unreliability_curve(self, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top has failed."""
        return self._curve(grid, goal, FAILED)

    def birnbaum_curve(self, output: str, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top works if, and only if, a block does.

        This is Birnbaum's importance of the block, which has `output` as its only output.
        """
        if_it_works = self._curve(grid, goal, WORKS, given=(output, WORKS))
        if_it_has_failed = self._curve(grid, goal, WORKS, given=(output, FAILED))
        return if_it_works - if_it_has_failed

    def block_reliability(self, output: str, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the block works which has `output` as its only output."""
        block = self.blocks[self.outputs.index((output,))]
        return np.array(block.curves(grid, goal)[WORKS])

    def _curve(
        self, grid: Grid, goal: Goal, failed: int, given: tuple[str, int] | None = None
    ) -> Floats:
        """The probability over time that the top `WORKS` or has `FAILED`, as `failed` says.

        `given` is a condition: the only output of a block, and its status.
        """
        curves = self._by_block_number(lambda block: block.curves(grid, goal))
        if given is not None:
            output, status = given
            curves = _with_known_status(curves, self.outputs.index((output,)), status)
        # The probability is a single number if it depends on no block's curve.
        return self._probability(failed, curves) + np.zeros(len(grid.times))

    def _integrate_reliability(self, goal: Goal) -> float:
        if self.may_survive(goal):
            return math.inf
        progress.report("integrating")

        def integral(grid: Grid) -> Floats:
            return self.reliability_curve(grid, goal)[None] @ grid.weights

        (mttf,) = converged(integral, self.grids())
        return mttf

    def _probability(self, status: int, probabilities: RowsOfBlock) -> Floats:
        """The probability that the top has this status, by Shannon expansion along the diagram.

        It is a sum of products with no subtraction, so tiny values keep their digits.
        """
        impossible = np.zeros(())
        certain = np.ones(())

        def probability_from(block: int, successors: list[Floats]) -> Floats:
            total = impossible
            for own, rest in zip(probabilities(block), successors):
                # Many successors are terminal nodes, for which the arithmetic on curves is saved.
                if rest is not impossible:
                    term = own if rest is certain else own * rest
                    total = term if total is impossible else total + term
            return total

        if status == FAILED:
            return self.diagram.fold(works=impossible, failed=certain, combine=probability_from)
        return self.diagram.fold(works=certain, failed=impossible, combine=probability_from)

    def _by_block_number(self, rows_of: Callable[[Block], Floats]) -> RowsOfBlock:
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


def solve_lifetime(
    split: Split, solver: PartSolver, free: Collection[str] = (), similar: Lifetime | None = None
) -> Lifetime:
    """Have Storm build each part, and put the parts together under the static top.

    In the parts whose first output is in `free`, the claims are open choices.
    The decision diagram of a `similar` lifetime is used again if it fits.
    """
    split, parts = _solve_parts(split, solver, free)
    outputs = block_order(split)
    blocks = _blocks(split, parts, outputs)
    patterns = [block.patterns for block in blocks]
    if similar is not None and _diagram_fits(similar, split, outputs, patterns):
        diagram = similar.diagram
    else:
        diagram = build_diagram(split, outputs, patterns)
    return Lifetime(split, parts, outputs, blocks, diagram)


def _solve_parts(
    split: Split, solver: PartSolver, free: Collection[str]
) -> tuple[Split, list[Part]]:
    """The solved parts, and the split that they belong to.

    Several outputs that depend on open choices have no joint distribution. So such a part grows to
    its module, which has a single output.
    """

    def claims_in(system: System) -> Claims:
        return "free" if system.outputs[0] in free else "given"

    while True:
        jobs = [(system, claims_in(system)) for system in split.parts]
        parts = solver.solve(jobs, with_mttf=not split.logic)
        modules = set()
        for number, part in enumerate(parts):
            if not part.is_determined and len(split.parts[number].outputs) > 1:
                modules.add(split.module_of[number])
        if not modules:
            return split, parts
        split = split.merged(modules)


def _blocks(split: Split, parts: Sequence[Part], order: Sequence[Outputs]) -> list[Block]:
    """The block of each entry of `order`. Events that differ only in name get the same one."""
    plain_events: dict[Event, PlainEvent] = {}
    blocks: list[Block] = []
    for outputs in order:
        name = outputs[0]
        if name in split.part_of:
            blocks.append(parts[split.part_of[name]])
            continue
        event = split.system.nodes[name]
        assert isinstance(event, Event)
        nameless = replace(event, name="")
        blocks.append(plain_events.setdefault(nameless, PlainEvent(event)))
    return blocks


def _diagram_fits(
    other: Lifetime, split: Split, outputs: Sequence[Outputs], patterns: Sequence[list[Pattern]]
) -> bool:
    return (
        other.split.top == split.top
        and other.split.logic == split.logic
        and other.outputs == outputs
        and [block.patterns for block in other.blocks] == patterns
    )


def _with_known_status(rows: RowsOfBlock, known_block: int, status: int) -> RowsOfBlock:
    """The same probabilities, except that one block with a single output has this status."""
    certainty = np.zeros(2)
    certainty[status] = 1
    return lambda block: certainty if block == known_block else rows(block)


def _as_probability(value: float) -> float:
    """The value within [0, 1], which it may have left only by the error of the integration."""
    if not -ACCURACY <= value <= 1 + ACCURACY:
        raise InternalError(f"the integration gave a probability of {value}")
    return min(max(value, 0.0), 1.0)
