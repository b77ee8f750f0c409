"""States that behave alike, merged before their curves are integrated.

Storm's own bisimulation compares rates up to an absolute precision, which would merge tiny rates that differ.
"""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.runtime.errors import InternalError
from faultbridge.storm.space import Matrix

_SPLITTER = (
    2.0**8 + 1
)  # Veltkamp's: rounds away the last eight bits, in which equal sums can differ

Row = tuple[tuple[int, float], ...]


def heights(size: int, source: Indices, target: Indices) -> Indices:
    """For each node of a graph without cycles, the longest distance to a final state."""
    by_target = np.argsort(target, kind="stable")
    bounds = np.searchsorted(target[by_target], np.arange(size + 1))
    missing, height = np.bincount(source, minlength=size), np.zeros(size, np.intp)
    ready, level = np.flatnonzero(missing == 0), 0
    while len(ready):
        height[ready], level = level, level + 1
        counts = bounds[ready + 1] - bounds[ready]
        edges = np.repeat(bounds[ready] - np.cumsum(counts) + counts, counts) + np.arange(
            counts.sum()
        )
        sources, found = np.unique(source[by_target[edges]], return_counts=True)
        missing[sources] -= found
        ready = sources[missing[sources] == 0]
    if missing.any():
        raise InternalError("the state space of a fault tree has a cycle")
    return height


def lumped(matrix: Matrix, labels: Indices) -> tuple[Matrix, Indices, Indices]:
    """The quotient, the class of each state, and one state of each class. Only states with one label are merged."""
    size = len(matrix.timed)
    owner = np.repeat(np.arange(size), np.diff(matrix.first_choice))[matrix.choice]
    moves = owner != matrix.target
    bounds = np.searchsorted(matrix.choice[moves], np.arange(matrix.first_choice[-1] + 1)).tolist()
    targets, weights = matrix.target[moves].tolist(), matrix.weight[moves].tolist()
    first, timed, label = matrix.first_choice.tolist(), matrix.timed.tolist(), labels.tolist()
    class_of, members = [0] * size, list[int]()
    classes: dict[Hashable, int] = {}
    choices: list[list[Row]] = []
    for state in np.argsort(
        heights(size, owner[moves], matrix.target[moves]), kind="stable"
    ).tolist():
        rows = set()
        for start, end in pairwise(bounds[first[state] : first[state + 1] + 1]):
            sums: dict[int, float] = {}
            for target, weight in zip(targets[start:end], weights[start:end]):
                sums[class_of[target]] = sums.get(class_of[target], 0.0) + weight
            rows.add(
                tuple(sorted([(c, w * _SPLITTER - (w * _SPLITTER - w)) for c, w in sums.items()]))
            )
        own = sorted(rows)
        if (
            not timed[state] and len(own) == 1 and len(own[0]) == 1
        ):  # it takes no time and leaves nothing open
            class_of[state] = own[0][0][0]
            continue
        class_of[state] = classes.setdefault((label[state], timed[state], *own), len(members))
        if class_of[state] == len(members):
            members.append(state)
            choices.append(own)
    flat = [row for own in choices for row in own]
    quotient = Matrix(
        timed=matrix.timed[members],
        first_choice=np.cumsum([0, *map(len, choices)]),
        choice=np.repeat(np.arange(len(flat)), [len(row) for row in flat]),
        target=np.array([target for row in flat for target, _ in row], dtype=np.intp),
        weight=np.array([weight for row in flat for _, weight in row], dtype=float),
    )
    return quotient, np.array(class_of), np.array(members)
