"""The labelled transition system (Definition 1 of the paper), with synchronised transitions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from faultbridge.effects.arrays import Flags, Numbers, offsets, ranges
from faultbridge.effects.labels import Label, Step

Valuation = dict[str, str]


class EdgeColumns(NamedTuple):
    """Edges as three arrays: edge n leads from `source[n]` to `target[n]` by the step `step[n]`."""

    source: Numbers
    step: Numbers
    target: Numbers


class StepMembers(NamedTuple):
    """Which labels fire in which steps: a row for each label of each step, sorted by step."""

    step: Numbers
    label: Numbers


@dataclass(frozen=True)
class TransitionSystem:
    """The reachable states of a model and the edges between them.

    States are numbered breadth first from 0. `source`, `step` and `target` have an entry for each
    edge, sorted by source. `original_state` is each state's number in the model's own state space,
    and `describe` gives the variables for such a number.

    A model with several initial states `starts_with_draw`. Then state 0 is no state of the model,
    and its edges lead to the initial states.
    """

    labels: tuple[Label, ...]
    steps: tuple[Step, ...]
    source: Numbers
    step: Numbers
    target: Numbers
    original_state: Numbers
    describe: Callable[[int], Valuation]
    starts_with_draw: bool = False

    @property
    def size(self) -> int:
        """The number of states, state 0 included."""
        return len(self.original_state)

    @property
    def model_states(self) -> int:
        """The number of states that the model itself has."""
        return self.size - 1 if self.starts_with_draw else self.size

    @cached_property
    def first_edge(self) -> Numbers:
        """For each state its first edge, and at the end the number of edges."""
        return offsets(self.source, self.size)

    @property
    def draw_edge_count(self) -> int:
        """How many edges lead to initial states. They come before all others."""
        return int(self.first_edge[1]) if self.starts_with_draw else 0

    @cached_property
    def members(self) -> StepMembers:
        """The labels of all steps, as arrays."""
        sizes = np.array([len(step.labels) for step in self.steps], dtype=np.int32)
        steps = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        labels = [label for step in self.steps for label in step.labels]
        return StepMembers(steps, np.array(labels, dtype=np.int32))

    @cached_property
    def is_step_used(self) -> Flags:
        """For each step, whether some edge takes it."""
        return np.bincount(self.step, minlength=len(self.steps)) > 0

    def edges_from(self, states: Numbers) -> Numbers:
        """The edges that leave some states."""
        return ranges(self.first_edge[states], self.first_edge[states + 1])

    def valuation(self, state: int) -> Valuation:
        """A state's variables and their values."""
        if self.starts_with_draw and state == 0:
            return {}
        return self.describe(int(self.original_state[state]))

    def names(self, edge: int) -> tuple[str, ...]:
        """The short names of the labels that fire on an edge."""
        step = self.steps[self.step[edge]]
        return tuple(self.labels[label].short_name for label in step.labels)

    def steps_on(self, edges: Numbers) -> list[Step]:
        """The distinct steps that some edges take."""
        return [self.steps[number] for number in np.unique(self.step[edges])]

    def labels_where(self, holds: Callable[[Label], bool]) -> Flags:
        """For each label, whether a condition holds for it."""
        return np.array([holds(label) for label in self.labels], dtype=bool)

    def labels_in(self, is_step_chosen: Flags) -> Flags:
        """For each label, whether it fires in one of the chosen steps."""
        fires = np.zeros(len(self.labels), dtype=bool)
        fires[self.members.label[is_step_chosen[self.members.step]]] = True
        return fires

    def count_in_steps(self, is_label_chosen: Flags) -> Numbers:
        """For each step, how many of the chosen labels fire in it."""
        steps = self.members.step[is_label_chosen[self.members.label]]
        return np.bincount(steps, minlength=len(self.steps)).astype(np.int32)

    def never_fire(self) -> tuple[str, ...]:
        """The names of the labels that no edge has."""
        unused = np.flatnonzero(~self.labels_in(self.is_step_used))
        return tuple(self.labels[label].name for label in unused)


def transition_system(
    labels: Sequence[Label],
    steps: Sequence[Step],
    edges: EdgeColumns,
    initial: int,
    describe: Callable[[int], Valuation],
    starts_with_draw: bool = False,
) -> TransitionSystem:
    """The system of the states that `initial` reaches. The edges of one state keep their order."""
    size = 1 + int(max(initial, edges.source.max(initial=0), edges.target.max(initial=0)))
    by_source = np.argsort(edges.source, kind="stable")
    first_edge = offsets(edges.source, size)
    reached = _breadth_first(first_edge, edges.target[by_source], initial)
    new_number = np.empty(size, dtype=np.int32)
    new_number[reached] = np.arange(len(reached))
    kept = by_source[ranges(first_edge[reached], first_edge[reached + 1])]
    return TransitionSystem(
        labels=tuple(labels),
        steps=tuple(steps),
        source=new_number[edges.source[kept]],
        step=edges.step[kept].astype(np.int32),
        target=new_number[edges.target[kept]],
        original_state=reached,
        describe=describe,
        starts_with_draw=starts_with_draw,
    )


def _breadth_first(first_edge: Numbers, targets: Numbers, initial: int) -> Numbers:
    size = len(first_edge) - 1
    entries = (np.ones(len(targets)), targets.astype(np.int32), first_edge.astype(np.int32))
    graph = csr_array(entries, shape=(size, size))
    order: Numbers = breadth_first_order(graph, initial, return_predecessors=False)
    return order
