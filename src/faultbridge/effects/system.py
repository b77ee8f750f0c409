"""The labelled transition system (Definition 1), with synchronised transitions, as arrays."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from faultbridge.effects.labels import Label, Step

Numbers = NDArray[np.integer[Any]]
Valuation = dict[str, str]


@dataclass(frozen=True)
class TransitionSystem:
    """Reachable states, numbered breadth first from 0, and edges in the order of their sources.

    If `drawn`, state 0 is no state of the model: its edges lead to the initial states.
    `origin` is each state's number in the source, by which `describe` gives its variables.
    """

    labels: tuple[Label, ...]
    steps: tuple[Step, ...]
    source: Numbers
    step: Numbers
    target: Numbers
    origin: Numbers
    describe: Callable[[int], Valuation]
    drawn: bool = False

    @property
    def size(self) -> int:
        """The number of states, with state 0."""
        return len(self.origin)

    @cached_property
    def first(self) -> Numbers:
        """For each state its first edge, and at the end the number of edges."""
        return offsets(self.source, self.size)

    def edges_from(self, states: Numbers) -> Numbers:
        """The edges that leave some states."""
        return ranges(self.first[states], self.first[states + 1])

    def valuation(self, state: int) -> Valuation:
        """A state's variables."""
        return {} if self.drawn and state == 0 else self.describe(int(self.origin[state]))

    def names(self, edge: int) -> tuple[str, ...]:
        """The labels that fire on an edge."""
        return tuple(
            self.labels[n].brief or self.labels[n].name for n in self.steps[self.step[edge]].labels
        )

    @cached_property
    def used_steps(self) -> list[Step]:
        """The steps that some edge takes."""
        return [self.steps[n] for n in np.flatnonzero(np.bincount(self.step))]

    def never_fire(self) -> tuple[str, ...]:
        """The labels that no edge has."""
        used = {n for step in self.used_steps for n in step.labels}
        return tuple(label.name for n, label in enumerate(self.labels) if n not in used)


def transition_system(
    labels: Sequence[Label],
    steps: Sequence[Step],
    edges: tuple[Numbers, Numbers, Numbers],
    initial: int,
    describe: Callable[[int], Valuation],
    drawn: bool = False,
) -> TransitionSystem:
    """The part that `initial` reaches along edges (sources, steps, targets). Edges of one state keep their order."""
    source, step, target = edges
    size = 1 + int(max(initial, source.max(initial=0), target.max(initial=0)))
    order = np.argsort(source, kind="stable")
    first = offsets(source, size)
    graph = csr_array(
        (np.ones(len(order)), target[order].astype(np.int32), first.astype(np.int32)), (size, size)
    )
    origin = breadth_first_order(graph, initial, return_predecessors=False)
    number = np.empty(size, dtype=np.int32)
    number[origin] = np.arange(len(origin))
    order = order[ranges(first[origin], first[origin + 1])]
    kept = number[source[order]], step[order].astype(np.int32), number[target[order]]
    return TransitionSystem(tuple(labels), tuple(steps), *kept, origin, describe, drawn)


def offsets(rows: Numbers, count: int) -> Numbers:
    """Where each row starts once the items are sorted by row, and at the end their number."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=count))])


def ranges(starts: Numbers, stops: Numbers) -> Numbers:
    """The numbers from each start up to its stop, one range after the other."""
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def batches(costs: Numbers, budget: int) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of items, each costing about `budget`."""
    total = np.cumsum(costs)
    start = 0
    while start < len(costs):
        stop = max(start + 1, int(np.searchsorted(total, total[start] + budget)))
        yield start, stop
        start = stop


def joined(parts: Sequence[Numbers]) -> Numbers:
    """Arrays of numbers end to end; there may be none."""
    return np.concatenate([np.empty(0, dtype=np.int32), *parts], dtype=np.int32)
