"""The successor t(s) of a state s under a label t (Definition 1 of the paper), as a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from faultbridge.effects.arrays import (
    Flags,
    Numbers,
    differs_from_previous,
    offsets,
    pair_keys,
    ranges,
)
from faultbridge.effects.splitting import split_label
from faultbridge.effects.system import TransitionSystem

UNDEFINED = -1  # t(s) where t cannot fire in s

_MOST_DENSE_ENTRIES = 1 << 27  # half a gigabyte


@dataclass(frozen=True)
class SuccessorTable:
    """A row for each state and each label that can fire in it, sorted by both.

    The table has labels of its own, numbered as in `names`: a label of the system that has several
    successors in one state is split into alternatives, `NAME#1`, `NAME#2` and so on.
    `system_label` leads back to the system's numbers. `alternatives` has, for the name of each
    label that was split, the names of its alternatives with their meanings.
    """

    system: TransitionSystem
    names: tuple[str, ...]
    system_label: Numbers
    alternatives: dict[str, dict[str, str]]
    state: Numbers
    label: Numbers
    target: Numbers

    @cached_property
    def first_row(self) -> Numbers:
        """For each state its first row, and at the end the number of rows."""
        return offsets(self.state, self.system.size)

    @cached_property
    def degree(self) -> Numbers:
        """For each state s, the size of A(s): the number of labels that can fire in it."""
        return np.diff(self.first_row)

    def rows_of(self, states: Numbers) -> Numbers:
        """The rows of some states, one state after the other."""
        return ranges(self.first_row[states], self.first_row[states + 1])

    def successor(self, states: Numbers, labels: Numbers) -> Numbers:
        """t(s) for each pair of a state and a label, or `UNDEFINED`."""
        targets: Numbers
        if self.system.size * len(self.names) <= _MOST_DENSE_ENTRIES:
            targets = self._dense.take(states * len(self.names) + labels)
        elif len(states):
            targets = np.asarray(self._sparse[states, labels]).ravel() + UNDEFINED
        else:  # SciPy would answer with a matrix
            targets = np.empty(0, dtype=np.int32)
        return targets

    @cached_property
    def _dense(self) -> Numbers:
        entries = np.full(self.system.size * len(self.names), UNDEFINED, dtype=np.int32)
        entries[self.state * len(self.names) + self.label] = self.target
        return entries

    @cached_property
    def _sparse(self) -> csr_array:
        """The targets, shifted so that the zero of a missing entry stands for `UNDEFINED`."""
        entries = (self.target - UNDEFINED, self.label, self.first_row.astype(np.int32))
        return csr_array(entries, shape=(self.system.size, len(self.names)))


class _Firings(NamedTuple):
    """A row for each label on each edge."""

    edge: Numbers
    label: Numbers

    def take(self, rows: Numbers | Flags) -> "_Firings":
        return _Firings(self.edge[rows], self.label[rows])


@dataclass
class _TableLabels:
    """The labels of a `SuccessorTable`, while they are being named."""

    taken: set[str]
    names: list[str] = field(default_factory=list)
    system_label: list[int] = field(default_factory=list)
    alternatives: dict[str, dict[str, str]] = field(default_factory=dict)

    def add(self, label: int, name: str, meanings: list[str] | None) -> None:
        """Add a label of the system: itself, or an alternative for each of its `meanings`."""
        names = [name]
        if meanings is not None:
            names = self._unused_names(name, len(meanings))
            self.taken.update(names)
            self.alternatives[name] = dict(zip(names, meanings))
        self.names += names
        self.system_label += [label] * len(names)

    def _unused_names(self, name: str, how_many: int) -> list[str]:
        """`NAME#1` and so on, with more `#` where the model has such a name itself."""
        for hashes in count(1):
            names = [f"{name}{'#' * hashes}{number}" for number in range(1, how_many + 1)]
            if self.taken.isdisjoint(names):
                break
        return names


def successor_table(system: TransitionSystem, is_included: Flags | None = None) -> SuccessorTable:
    """The table of all labels of a system, or of those that are included."""
    if is_included is None:
        is_included = np.ones(len(system.labels), dtype=bool)
    firings = _sorted(system, _firings(system, is_included), len(system.labels))
    firings = _without_repetitions(system, firings)

    alternative = np.zeros(len(firings.edge), dtype=np.int32)
    meanings = {}
    for label, rows in _labels_with_several_successors(system, firings):
        split = split_label(system, label, firings.edge[rows])
        alternative[rows] = split.alternative
        meanings[label] = split.meanings

    labels = _TableLabels(taken={label.name for label in system.labels})
    for label in np.flatnonzero(is_included).tolist():
        labels.add(label, system.labels[label].name, meanings.get(label))
    system_label = np.array(labels.system_label, dtype=np.int32)
    first_alternative = np.searchsorted(system_label, np.arange(len(system.labels)))
    firings = _Firings(
        firings.edge, first_alternative.astype(np.int32)[firings.label] + alternative
    )
    if meanings:
        firings = _sorted(system, firings, len(labels.names))
        firings = firings.take(_is_first_of_label(system, firings))

    return SuccessorTable(
        system=system,
        names=tuple(labels.names),
        system_label=system_label,
        alternatives=labels.alternatives,
        state=system.source[firings.edge],
        label=firings.label,
        target=system.target[firings.edge],
    )


def _firings(system: TransitionSystem, is_included: Flags) -> _Firings:
    """The included labels on all edges but those that draw the initial state."""
    labels = system.members.label[is_included[system.members.label]]
    step_sizes = system.count_in_steps(is_included)
    edges = np.arange(system.draw_edge_count, len(system.step), dtype=np.int32)
    sizes = step_sizes[system.step[edges]]
    stops = np.cumsum(step_sizes, dtype=np.int32)[system.step[edges]]
    return _Firings(np.repeat(edges, sizes), labels[ranges(stops - sizes, stops)])


def _sorted(system: TransitionSystem, firings: _Firings, label_count: int) -> _Firings:
    """The firings in the order of their states and labels."""
    keys = pair_keys(system.source[firings.edge], firings.label, label_count)
    return firings.take(np.argsort(keys, kind="stable"))


def _is_first_of_label(system: TransitionSystem, firings: _Firings) -> Flags:
    """For sorted firings, whether each is the first of its label in its state."""
    return differs_from_previous(system.source[firings.edge], firings.label)


def _without_repetitions(system: TransitionSystem, firings: _Firings) -> _Firings:
    """Where all edges of a label lead from a state to the same target, only the first is kept."""
    is_first = _is_first_of_label(system, firings)
    if is_first.all():
        return firings
    group = np.cumsum(is_first) - 1
    has_new_target = differs_from_previous(system.target[firings.edge]) & ~is_first
    has_several_targets = np.isin(group, group[has_new_target], kind="table")
    return firings.take(is_first | has_several_targets)


def _labels_with_several_successors(
    system: TransitionSystem, firings: _Firings
) -> Iterator[tuple[int, Numbers]]:
    """Each label that fires twice in some state, with all its rows."""
    repeated = firings.label[~_is_first_of_label(system, firings)]
    if not len(repeated):
        return
    rows = np.flatnonzero(np.isin(firings.label, repeated))
    rows = rows[np.argsort(firings.label[rows], kind="stable")]
    starts = np.flatnonzero(differs_from_previous(firings.label[rows]))
    for rows_of_label in np.split(rows, starts[1:]):
        yield int(firings.label[rows_of_label[0]]), rows_of_label
