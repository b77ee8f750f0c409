"""The static top as a function of its blocks: a step for each of its modules, inner ones first."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from faultbridge.measures.arithmetic import (
    FEWEST_FAILURES,
    PROBABILITIES,
    SINGLE_OUTPUT,
    Arithmetic,
    Outputs,
    Pattern,
)
from faultbridge.measures.diagram import Diagram, DiagramLayers, diagram_layers
from faultbridge.measures.grid import Floats
from faultbridge.measures.variable_order import NumberedLogic
from faultbridge.measures.vote import RowsOfInput, Vote
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.static_modules import static_modules
from faultbridge.reduce.modules.static_top import NEGATION, Logic
from faultbridge.runtime import progress

_MOST_FIGURES_AT_ONCE = 2**23


@dataclass(frozen=True, eq=False)
class StructureFunction:
    """Whether the top has failed, given the patterns of `block_count` independent blocks.

    The inputs of the `steps` are numbers: first the blocks, and then the steps. The last of all
    these is the top.
    """

    block_count: int
    steps: Sequence[Vote | Diagram]

    @cached_property
    def most_columns(self) -> int:
        """How many columns to evaluate at once, so that little memory is needed."""
        rows = 2 * len(self.steps) + max((step.rows_needed for step in self.steps), default=1)
        return max(_MOST_FIGURES_AT_ONCE // rows, 1)

    def evaluate(
        self, rows_of_block: RowsOfInput, width: int, arithmetic: Arithmetic = PROBABILITIES
    ) -> Floats:
        """The rows `WORKS` and `FAILED` of the top, from the blocks' rows of `width` columns."""
        results: list[Floats] = []

        def rows_of(number: int) -> Floats:
            if number < self.block_count:
                return rows_of_block(number)
            return results[number - self.block_count]

        for step in self.steps:
            results.append(step.evaluate(rows_of, width, arithmetic))
        return np.broadcast_to(rows_of(self.block_count + len(results) - 1), (2, width))

    def possible(self, is_possible: RowsOfInput, width: int) -> Floats:
        """Whether the top can work, and can have failed, given which patterns the blocks can show.

        No product of probabilities is formed, since that could underflow.
        """

        def obstacles(block: int) -> Floats:
            return np.where(is_possible(block), 0.0, np.inf)

        return np.isfinite(self.evaluate(obstacles, width, FEWEST_FAILURES)).astype(float)


def block_outputs(split: Split) -> list[Outputs]:
    """The outputs of each block below the static top: of a part, or a plain event's name."""
    leaves = [split.top]
    for name in split.logic:
        leaves += split.children(name)
    outputs: dict[Outputs, None] = {}
    for name in leaves:
        if name in split.part_of:
            outputs[split.parts[split.part_of[name]].outputs] = None
        elif name not in split.logic:
            outputs[(name,)] = None
    return list(outputs)


def structure_function(
    split: Split, outputs: Sequence[Outputs], patterns: Sequence[Sequence[Pattern]]
) -> StructureFunction:
    """The function of a static top whose blocks have these `outputs` and `patterns`."""
    if not split.logic:
        return StructureFunction(len(outputs), steps=[])
    progress.report("building the decision diagram")
    maker = _StepMaker(outputs, patterns)
    steps = [maker.step_for(root, logic) for root, logic in static_modules(split).items()]
    return StructureFunction(len(outputs), steps)


class _StepMaker:
    """Makes the step of each module, inner ones first. Equal modules share one diagram."""

    def __init__(self, outputs: Sequence[Outputs], patterns: Sequence[Sequence[Pattern]]) -> None:
        self._outputs = list(outputs)
        self._patterns = [tuple(of_block) for of_block in patterns]
        self._input_of = {name: number for number, names in enumerate(outputs) for name in names}
        self._known_layers: dict[Hashable, DiagramLayers] = {}

    def step_for(self, root: str, logic: Logic) -> Vote | Diagram:
        """The step of a module, which can then be an input of later ones."""
        leaves = [child for gate in logic.values() for child in gate.children if child not in logic]
        inputs = tuple(dict.fromkeys(self._input_of[leaf] for leaf in leaves))
        self._input_of[root] = len(self._outputs)
        self._outputs.append((root,))
        self._patterns.append(tuple(SINGLE_OUTPUT))

        threshold = logic[root].threshold
        if len(logic) == 1 and len(inputs) == len(leaves) and threshold != NEGATION:
            return Vote(threshold, inputs)
        return Diagram(inputs, self._layers(logic, inputs))

    def _layers(self, logic: Logic, inputs: tuple[int, ...]) -> DiagramLayers:
        leaves = [name for number in inputs for name in self._outputs[number]]
        number_of: Mapping[str, int] = {name: n for n, name in enumerate([*leaves, *logic])}
        gates = tuple(
            (gate.threshold, tuple(number_of[child] for child in gate.children))
            for gate in logic.values()
        )
        numbered = NumberedLogic(len(leaves), gates)
        patterns = tuple(self._patterns[number] for number in inputs)
        if (numbered, patterns) not in self._known_layers:
            self._known_layers[numbered, patterns] = diagram_layers(numbered, patterns)
        return self._known_layers[numbered, patterns]
