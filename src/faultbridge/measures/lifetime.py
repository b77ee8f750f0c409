"""The lifetime of a whole tree: its parts solved in the cheapest exact way, and put together."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faultbridge.measures.arithmetic import FAILED, WORKS, Outputs, Pattern
from faultbridge.measures.block import Block
from faultbridge.measures.composition import Composition
from faultbridge.measures.coupled_modules import conditioned_modules, with_countable_modules
from faultbridge.measures.grid import Floats, Grid
from faultbridge.measures.part import Claims, Part
from faultbridge.measures.part_solver import PartSolver
from faultbridge.measures.plain_event import PlainEvents, known_status
from faultbridge.measures.structure_function import block_outputs, structure_function
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.state_estimate import estimated_states, states_by_shape
from faultbridge.storm.matrix import Goal
from faultbridge.tree.semantics.system import System

# Up to this estimate of its states, a tree is solved whole where its parts give only a bound.
AFFORDABLE_STATES = 20_000


@dataclass(frozen=True, eq=False)
class Lifetime(Composition):
    """The time until the top of a tree fails. `solve_lifetime` makes one.

    Each of the `blocks` has the `outputs` at its position. A block is a plain event, a part of the
    `split`, or one of the `modules` of the split, which is then solved in a way of its own.
    """

    split: Split
    outputs: Sequence[Outputs]
    modules: Mapping[str, Block]

    @property
    def is_one_part(self) -> bool:
        """Whether Storm solved the tree as a whole. Its MTTF is then exact for either goal."""
        return not self.function.steps and isinstance(self.blocks[0], Part)

    @cached_property
    def block_of(self) -> dict[Outputs, Block]:
        """The block that has these outputs."""
        return dict(zip(self.outputs, self.blocks))

    @cached_property
    def part_sizes(self) -> list[float]:
        """The states of each part of the split, estimated where it was not built as it is."""
        sizes = []
        for number, system in enumerate(self.split.parts):
            block = self.block_of.get(system.outputs)
            if isinstance(block, Part) and not block.is_counted:
                sizes.append(float(block.states))
                continue
            module = self.modules.get(self.split.module_of[number])
            sizes.append(min(states_by_shape(system), getattr(module, "whole_states", math.inf)))
        return sizes

    def estimated_states(self, root: str | None = None) -> float:
        """About how many states the whole tree, or its module at `root`, would have as one part."""
        return estimated_states(self.split, root or self.split.top, self.part_sizes)

    def mttf(self, goal: Goal = "max") -> float:
        """The mean time to failure. It is Storm's own figure if the tree `is_one_part`."""
        first = self.blocks[0]
        if self.is_one_part and isinstance(first, Part) and first.mttf:
            return first.mttf[goal]
        return super().mttf(goal)

    def birnbaum_curve(self, output: str, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the top works if, and only if, a block does.

        This is Birnbaum's importance of the block, which has `output` as its only output.
        """
        if_it_works = self._given(output, WORKS).reliability_curve(grid, goal)
        if_it_has_failed = self._given(output, FAILED).reliability_curve(grid, goal)
        return if_it_works - if_it_has_failed

    def block_reliability(self, output: str, grid: Grid, goal: Goal) -> Floats:
        """The probability over time that the block works which has `output` as its only output."""
        return np.array(self.block_of[output,].curves(grid, goal)[WORKS])

    def with_blocks(self, by_output: Mapping[str, Block]) -> "Lifetime":
        """The same tree with other blocks in the place of some that have a single output."""
        blocks = [by_output.get(names[0], old) for names, old in zip(self.outputs, self.blocks)]
        return replace(self, blocks=blocks)

    def _given(self, output: str, status: int) -> "Lifetime":
        return self.with_blocks({output: known_status(status)})


def solve_lifetime(
    split: Split,
    solver: PartSolver,
    free: Collection[str] = (),
    similar: Lifetime | None = None,
    solved: Mapping[str, Block] | None = None,
) -> Lifetime:
    """Solve each part, and put the parts together under the static top.

    In the parts whose first output is in `free`, the claims are open choices. The modules in
    `solved` have their block already. The decision diagrams of a `similar` lifetime are used again
    if they fit.
    """
    split = with_countable_modules(split, solver, solved or {})
    while True:
        modules = conditioned_modules(split, solver, free, solved or {})
        coarser = split.merged(modules)
        parts = _solve_parts(coarser, solver, free, modules)
        undecided = _modules_without_distribution(coarser, parts)
        if not undecided:
            break
        split = split.merged(undecided)

    outputs = block_outputs(coarser)
    plain_events = PlainEvents(split.system)
    of_output = {**modules, **parts}
    blocks = [of_output.get(names[0]) or plain_events.block(names[0]) for names in outputs]
    patterns = [block.patterns for block in blocks]
    if similar is not None and _function_fits(similar, split, outputs, patterns):
        function = similar.function
    else:
        function = structure_function(coarser, outputs, patterns)
    return Lifetime(blocks, function, split, outputs, modules, accuracy=solver.accuracy)


def _solve_parts(
    split: Split, solver: PartSolver, free: Collection[str], solved: Collection[str]
) -> dict[str, Part]:
    """Each part that is not `solved` yet, by its first output."""

    def claims_in(system: System) -> Claims:
        return "free" if system.outputs[0] in free else "given"

    systems = [system for system in split.parts if system.outputs[0] not in solved]
    jobs = [(system, claims_in(system)) for system in systems]
    parts = solver.solve(jobs, with_mttf=not split.logic)
    return {system.outputs[0]: part for system, part in zip(systems, parts)}


def _modules_without_distribution(split: Split, parts: Mapping[str, Part]) -> set[str]:
    """The modules of the parts whose several outputs depend on open choices.

    Such outputs have no joint distribution. So the part has to grow to its module.
    """
    return {
        split.module_of[split.part_of[output]]
        for output, part in parts.items()
        if not part.is_determined and split.has_fellow_outputs(output)
    }


def _function_fits(
    other: Lifetime, split: Split, outputs: Sequence[Outputs], patterns: Sequence[list[Pattern]]
) -> bool:
    return (
        other.split.top == split.top
        and other.split.logic == split.logic
        and other.outputs == outputs
        and [block.patterns for block in other.blocks] == patterns
    )
