"""A module of the static top as a multi-valued decision diagram over independent inputs.

The outputs of one part depend on each other, so a BDD with a variable for each output cannot be
evaluated by multiplying probabilities. Here a node looks at all outputs of one input at once, and
then it can. The nodes that look at one input form a layer, which numpy evaluates in one step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import FAILED, WORKS, Arithmetic, Pattern
from faultbridge.measures.bdd import Bdd, build_bdd
from faultbridge.measures.grid import Floats
from faultbridge.measures.variable_order import NumberedLogic
from faultbridge.measures.vote import RowsOfInput

_TERMINAL_NODES = 2


class DiagramLayer(NamedTuple):
    """The `nodes` that look at one input, which is known by its `position` among the inputs.

    `successors` is indexed [pattern of the input, node].
    """

    position: int
    nodes: slice
    successors: Indices


class DiagramLayers(NamedTuple):
    """A decision diagram with no names in it. Its `layers` come from the bottom up."""

    layers: list[DiagramLayer]
    size: int
    root: int


@dataclass(frozen=True, eq=False)
class Diagram:
    """A decision diagram that tells from the patterns of its `inputs` whether a gate has failed."""

    inputs: tuple[int, ...]
    shape: DiagramLayers

    @property
    def rows_needed(self) -> int:
        """How many rows of figures an evaluation holds at once."""
        return 2 * self.shape.size

    def evaluate(self, rows_of: RowsOfInput, width: int, arithmetic: Arithmetic) -> Floats:
        """The rows `WORKS` and `FAILED`, by Shannon expansion from the terminal nodes upwards."""
        either, both, impossible, certain = arithmetic
        values = np.empty((self.shape.size, 2, width))  # [node, status of the gate, column]
        values[:_TERMINAL_NODES] = impossible
        values[WORKS, WORKS] = values[FAILED, FAILED] = certain
        for position, nodes, successors in self.shape.layers:
            rows = rows_of(self.inputs[position])
            total = values[nodes]
            both(values.take(successors[0], axis=0), rows[0], out=total)
            for row, followers in zip(rows[1:], successors[1:]):
                term = values.take(followers, axis=0)
                either(total, both(term, row, out=term), out=total)
        return np.array(values[self.shape.root])


def diagram_layers(logic: NumberedLogic, patterns: Sequence[Sequence[Pattern]]) -> DiagramLayers:
    """The diagram of a module whose inputs have these `patterns`.

    The leaves of the logic are the outputs of the first input, then those of the second, and so on.
    """
    leaves_of_input: list[range] = []
    input_of_leaf: list[int] = []
    for position, of_input in enumerate(patterns):
        first_leaf = len(input_of_leaf)
        input_of_leaf += [position] * len(of_input[0])
        leaves_of_input.append(range(first_leaf, len(input_of_leaf)))
    bdd = build_bdd(logic, together=lambda leaf: leaves_of_input[input_of_leaf[leaf]])
    order = list(dict.fromkeys(input_of_leaf[leaf] for leaf in bdd.order))
    return _renumbered(_layers_from_the_top(bdd, order, patterns), bdd)


class _BddLayer(NamedTuple):
    """A layer whose nodes still have their numbers in the BDD."""

    position: int
    nodes: Indices
    successors: Indices


def _layers_from_the_top(
    bdd: Bdd, order: list[int], patterns: Sequence[Sequence[Pattern]]
) -> list[_BddLayer]:
    """For each input in this order, the nodes at which a path comes to its variables."""
    by_level = np.argsort(bdd.level, kind="stable")
    first_of_level = np.searchsorted(bdd.level[by_level], np.arange(len(bdd.order) + 1)).tolist()
    is_reached = np.zeros(len(bdd.level), bool)
    is_reached[bdd.root] = True
    layers = []
    level = 0
    for position in order:
        next_level = level + len(patterns[position][0])
        candidates = by_level[first_of_level[level] : first_of_level[next_level]]
        nodes = candidates[is_reached[candidates]]
        if len(nodes):
            successors = _follow(bdd, nodes, level, patterns[position])
            is_reached[successors] = True
            layers.append(_BddLayer(position, nodes, successors))
        level = next_level
    return layers


def _follow(bdd: Bdd, nodes: Indices, first_level: int, patterns: Sequence[Pattern]) -> Indices:
    """For each pattern of an input and each node, the first node beyond that input's variables."""
    reached = nodes[None, :]
    for level, has_failed in enumerate(np.array(patterns).T, first_level):
        followers = np.where(has_failed[:, None], bdd.if_failed[reached], bdd.if_works[reached])
        reached = np.where(bdd.level[reached] == level, followers, reached)
    return reached


def _renumbered(from_the_top: list[_BddLayer], bdd: Bdd) -> DiagramLayers:
    """The layers from the bottom up, with the nodes of each numbered in one run."""
    number_of = np.arange(len(bdd.level))
    layers = []
    size = _TERMINAL_NODES
    for position, nodes, successors in reversed(from_the_top):
        numbers = slice(size, size + len(nodes))
        number_of[nodes] = np.arange(numbers.start, numbers.stop)
        layers.append(DiagramLayer(position, numbers, number_of[successors]))
        size = numbers.stop
    return DiagramLayers(layers, size, root=int(number_of[bdd.root]))
