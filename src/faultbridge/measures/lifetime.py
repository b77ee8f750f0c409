"""The measures of a whole tree, put together from its blocks."""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from faultbridge.measures.bdd import Diagram, blocks
from faultbridge.measures.blocks import Block, PartSolver, PlainEvent
from faultbridge.measures.grid import Floats, Grid
from faultbridge.reduce.modules.signature import estimated_states
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError
from faultbridge.storm.space import Goal
from faultbridge.tree.model import Event

# Two grids, one twice as fine as the other, have to agree this well; the finer one's result is taken.
_AGREEMENT = 1e-7
_REFINEMENTS = 10

# Up to this estimate of its states, a tree is solved whole where its parts give only a bound.
AFFORDABLE_STATES = 20_000


def solve_lifetime(split: Split, solver: PartSolver, free: Collection[str] = ()) -> "Lifetime":
    """Have Storm build each part, and put the parts together."""
    return Lifetime(split, solver, free)


class Lifetime:
    """The time until the top of a split system fails. In the parts with the outputs `free`, claims are choices.

    Where choices are open, the goal "max" gives the longest life and "min" the shortest. Each part then does its
    best for every horizon separately: exact for probabilities, and a bound on the mean (see `is_exact`).
    """

    def __init__(self, split: Split, parts: PartSolver, free: Collection[str] = ()) -> None:
        while True:
            jobs = [(part, "free" if part.outputs[0] in free else "given") for part in split.parts]
            self.parts = parts.solve(jobs, with_mttf=not split.logic)  # type: ignore[arg-type]
            # Open choices have no joint distribution: such a part grows until it has a single output.
            unsure = [
                n
                for n, part in enumerate(self.parts)
                if not part.is_determined and len(part.patterns[0]) > 1
            ]
            if not unsure:
                break
            split = split.merged({split.module_of[number] for number in unsure})
        self.split = split
        self._outputs = blocks(split)
        plain: dict[Event, PlainEvent] = {}
        self._blocks: list[Block] = []
        for name, *_ in self._outputs:
            if name in split.part_of:
                self._blocks.append(self.parts[split.part_of[name]])
            else:
                event = split.system.nodes[name]
                assert isinstance(event, Event)
                self._blocks.append(plain.setdefault(replace(event, name=""), PlainEvent(event)))
        self._diagram = Diagram(split, self._outputs, [block.patterns for block in self._blocks])
        self.is_determined = all(block.is_determined for block in self._blocks)
        self._mttf: dict[Hashable, float] = {}

    @property
    def is_one_part(self) -> bool:
        """Whether Storm solved the tree as a whole."""
        return bool(self.parts) and not self.split.logic

    def estimated_states(self, root: str | None = None) -> float:
        """About how many states the whole tree, or one of its modules, would have."""
        return estimated_states(
            self.split, root or self.split.top, [part.states for part in self.parts]
        )

    def mttf(self, goal: Goal = "max") -> float:
        """The mean time to failure."""
        if self.is_one_part:
            return self.parts[0].mttf[goal]
        key = self.is_determined or goal
        if key not in self._mttf:
            self._mttf[key] = math.inf
            if not self.may_survive(goal):
                progress.report("integrating")
                self._mttf[key] = self._converged(
                    lambda grid: self.curve(grid, goal, 0)[None] @ grid.weights
                )[0]
        return self._mttf[key]

    def unreliability(self, times: Sequence[float], goal: Goal = "max") -> list[float]:
        """The probability of having failed at each of these times."""

        def values(grid: Grid) -> Floats:
            return self.curve(grid, goal, 1)[[grid.index(time) for time in times]]

        return (
            [min(max(value, 0.0), 1.0) for value in self._converged(values, times)] if times else []
        )

    def failure_probability(self, goal: Goal = "max") -> float:
        """The probability of ever failing."""
        if not self.may_survive(goal):
            return 1.0
        return float(self._probability(self._per_block(lambda block: block.final(goal)), 1))

    def fault_tolerance(self) -> float:
        """The fewest spontaneous failures that fail the top; infinite if none do."""
        fewest = self._per_block(lambda block: block.fewest_failures())
        least = self._diagram.fold(
            math.inf, 0.0, lambda b, rest: min(n + r for n, r in zip(fewest(b), rest))
        )
        return least if least == math.inf else int(least)

    def curve(
        self, grid: Grid, goal: Goal, failed: int, given: tuple[str, int] | None = None
    ) -> Floats:
        """The probability over time that the top works (0) or has failed (1), if wanted `given` one output's status."""
        curves = self._per_block(lambda block: block.curves(grid, goal))
        fixed = -1 if given is None else self._outputs.index(given[:1])
        certain = np.eye(2)[0 if given is None else given[1]]
        return self._probability(lambda b: certain if b == fixed else curves(b), failed) + np.zeros(
            len(grid.times)
        )

    def survival_of(self, output: str, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that a block with one output works."""
        return np.array(self._blocks[self._outputs.index((output,))].curves(grid, goal)[0])

    def grids(self, stops: Sequence[float] = ()) -> Iterator[Grid]:
        """Ever finer grids: up to the last of the stops, or without any until nothing changes any more."""
        spans = [block.span for block in self._blocks]
        fastest = sum(rate for rate, _ in spans) or 1.0
        first = min([1 / fastest, *(stop for stop in stops if stop)]) / 16
        last = max(stops) if stops else max(end for _, end in spans)
        for level in range(_REFINEMENTS):
            yield Grid(
                max(first / 4**level, 1e-300), max(last, first), 2**level, sorted(set(stops))
            )

    def _converged(
        self, values: Callable[[Grid], Floats], stops: Sequence[float] = ()
    ) -> list[float]:
        previous = None
        for grid in self.grids(stops):
            current = values(grid)
            if previous is not None and np.allclose(
                previous, current, rtol=_AGREEMENT, atol=1e-300
            ):
                return [float(value) for value in current]
            previous = current
        raise LimitError(f"the integration did not reach a relative accuracy of {_AGREEMENT:g}")

    def _per_block(self, function: Callable[[Block], Floats]) -> Callable[[int], Floats]:
        """`function` by block number. The last few results are kept, since equal blocks tend to stand together."""
        known: dict[int, Floats] = {}

        def lookup(number: int) -> Floats:
            block = self._blocks[number]
            if id(block) not in known:
                if len(known) > 1000:
                    known.clear()
                known[id(block)] = function(block)
            return known[id(block)]

        return lookup

    def _probability(self, rows: Callable[[int], Floats], failed: int) -> Floats:
        """A sum of products of probabilities, with no subtraction: tiny values keep their digits."""
        zero, one = np.zeros(()), np.ones(())

        def combine(block: int, rest: list[Floats]) -> Floats:
            terms = [
                row if value is one else row * value
                for row, value in zip(rows(block), rest)
                if value is not zero
            ]
            return sum(terms[1:], terms[0]) if terms else zero

        return self._diagram.fold(zero if failed else one, one if failed else zero, combine)

    def may_survive(self, goal: Goal) -> bool:
        """Whether the top may never fail: decided on what is possible, since a probability could underflow."""
        final = self._per_block(lambda block: block.final(goal))
        return self._diagram.fold(
            True, False, lambda b, rest: any(p > 0 and r for p, r in zip(final(b), rest))
        )
