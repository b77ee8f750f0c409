"""Lumping: states that behave alike are merged before their curves are integrated.

Two states behave alike if they have the same label, and the same total rate or probability into
each class of states. That is ordinary lumpability (Kemeny and Snell), or strong bisimulation
where there are choices. A fault tree's state space has no cycles, so no partition refinement is
needed: one pass from the final states backwards finds the classes.

Storm's own bisimulation compares rates up to an absolute precision, which would merge tiny rates
that differ.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.levels import heights
from faultbridge.storm.matrix import Matrix

# One choice of a state: pairs of a class and the total weight into it, sorted by class.
WeightsByClass = tuple[tuple[int, float], ...]

# Sums of the same rates in another order can differ in their last bits. Veltkamp's splitting,
# w * c - (w * c - w) with this c, rounds away the last eight.
_VELTKAMP_FACTOR = 2.0**8 + 1


@dataclass(frozen=True)
class Lumping:
    """A state space whose states are merged into classes; `matrix` has the classes as its states.

    `class_of` has the class of each original state, and `representatives` one state of each class.
    """

    matrix: Matrix
    class_of: Indices
    representatives: Indices


def lump(matrix: Matrix, labels: Indices) -> Lumping:
    """Merge the states that behave alike. Self-loops, which change nothing, are dropped."""
    matrix = _without_self_loops(matrix)
    is_timed = matrix.timed.tolist()
    label_of = labels.tolist()
    class_of = [0] * len(is_timed)
    class_with_behaviour: dict[Hashable, int] = {}
    representatives: list[int] = []
    choices_of_class: list[list[WeightsByClass]] = []

    for state, choices in _choices_by_class(matrix, class_of):
        if not is_timed[state] and len(choices) == 1 and len(choices[0]) == 1:
            # It takes no time and leads to one class for certain, so it joins that class.
            [(successor_class, _)] = choices[0]
            class_of[state] = successor_class
            continue
        new_class = len(representatives)
        behaviour = (label_of[state], is_timed[state], *choices)
        class_of[state] = class_with_behaviour.setdefault(behaviour, new_class)
        if class_of[state] == new_class:
            representatives.append(state)
            choices_of_class.append(choices)

    quotient = _matrix_of(matrix.timed[representatives], choices_of_class)
    return Lumping(quotient, np.array(class_of), np.array(representatives))


def _without_self_loops(matrix: Matrix) -> Matrix:
    leaves = matrix.state_of_choice[matrix.choice] != matrix.target
    return replace(
        matrix,
        choice=matrix.choice[leaves],
        target=matrix.target[leaves],
        weight=matrix.weight[leaves],
    )


def _choices_by_class(
    matrix: Matrix, class_of: list[int]
) -> Iterator[tuple[int, list[WeightsByClass]]]:
    """Each state after all its successors, with its distinct choices in sorted order.

    The caller enters each state's class in `class_of` before it asks for the next state.
    """
    height = heights(len(matrix.timed), matrix.state_of_choice[matrix.choice], matrix.target)
    all_choices = np.arange(matrix.first_choice[-1] + 1)
    # The loop runs once for each entry of the matrix, and lists are faster to index than arrays.
    first_entry = np.searchsorted(matrix.choice, all_choices).tolist()
    first_choice = matrix.first_choice.tolist()
    targets = matrix.target.tolist()
    weights = matrix.weight.tolist()

    for state in np.argsort(height, kind="stable").tolist():
        choices = set()
        for start, end in pairwise(first_entry[first_choice[state] : first_choice[state + 1] + 1]):
            totals: dict[int, float] = {}
            for target, weight in zip(targets[start:end], weights[start:end]):
                target_class = class_of[target]
                totals[target_class] = totals.get(target_class, 0.0) + weight
            choices.add(_rounded(totals))
        yield state, sorted(choices)


def _rounded(totals: dict[int, float]) -> WeightsByClass:
    pairs = []
    for target_class, weight in totals.items():
        scaled = weight * _VELTKAMP_FACTOR
        pairs.append((target_class, scaled - (scaled - weight)))
    pairs.sort()
    return tuple(pairs)


def _matrix_of(timed: NDArray[np.bool_], choices_of_class: list[list[WeightsByClass]]) -> Matrix:
    choices = list(chain.from_iterable(choices_of_class))
    entries = list(chain.from_iterable(choices))
    return Matrix(
        timed=timed,
        first_choice=np.cumsum([0, *map(len, choices_of_class)]),
        choice=np.repeat(np.arange(len(choices)), [len(choice) for choice in choices]),
        target=np.array([target for target, _ in entries], dtype=np.intp),
        weight=np.array([weight for _, weight in entries], dtype=float),
    )
