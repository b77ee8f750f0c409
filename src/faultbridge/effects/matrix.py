"""The effect matrix (Definition 3 of the paper): where each pair of labels stands in a relation."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Flags, Numbers, joined
from faultbridge.effects.counting import CellCounts, cell_counter
from faultbridge.effects.relations import RELATIONS, RelationFinder, cell_keys, cells_of_keys
from faultbridge.effects.successors import SuccessorTable, successor_table
from faultbridge.effects.system import TransitionSystem
from faultbridge.runtime import progress
from faultbridge.runtime.errors import LimitError


class Cell(NamedTuple):
    """The number of `states` in which two labels stand in a relation.

    `nearest` is the one of these states that the fewest steps lead to.
    """

    first: int
    second: int
    relation: int
    states: int
    nearest: int


@dataclass(frozen=True)
class MatrixLimits:
    """The most `cells` that a matrix may have, and the most `pairs` of labels to be examined."""

    cells: int
    pairs: int


class MatrixTooLargeError(LimitError):
    """A matrix has passed one of its `MatrixLimits`."""


@dataclass(frozen=True)
class EffectMatrix:
    """The cells that are not empty. The labels are those of the successor `table`."""

    table: SuccessorTable
    counts: CellCounts

    @property
    def system(self) -> TransitionSystem:
        """The system whose transitions are related."""
        return self.table.system

    def cells(self) -> Iterator[Cell]:
        """The cells, sorted by first label, second label and relation."""
        first, second, relation = cells_of_keys(self.counts.key, len(self.table.names))
        columns = (first, second, relation, self.counts.states, self.counts.nearest)
        return map(Cell, *(column.tolist() for column in columns))

    def states_of(self, cell: Cell) -> Numbers:
        """All states of a cell, nearest first. They are not stored, so this finds them again."""
        rows = np.flatnonzero(self.table.label == cell.first)
        key = cell_keys(
            np.array([cell.first]), np.array([cell.second]), cell.relation, len(self.table.names)
        )
        related = RelationFinder(self.table).related(rows)
        return joined([found.state[found.key == key] for found in related])

    def relations_between(self, first: int, second: int) -> set[int]:
        """The relations of two labels of the system, whichever of their alternatives fire."""
        first_key = (first * len(self.system.labels) + second) * len(RELATIONS)
        start, stop = self._system_keys.searchsorted([first_key, first_key + len(RELATIONS)])
        return {key - first_key for key in self._system_keys[start:stop].tolist()}

    @cached_property
    def _system_keys(self) -> Numbers:
        """The sorted keys of the cells, with the system's labels in place of the table's."""
        first, second, relation = cells_of_keys(self.counts.key, len(self.table.names))
        label = self.table.system_label
        return np.unique(cell_keys(label[first], label[second], relation, len(self.system.labels)))


def effect_matrix(system: TransitionSystem, limits: MatrixLimits | None = None) -> EffectMatrix:
    """The matrix of all labels, or an error as soon as it passes one of the `limits`."""
    _report_start(system)
    if limits is not None:
        _check_pairs(system, limits.pairs)
    table = successor_table(system)
    most_cells = None if limits is None else limits.cells
    return EffectMatrix(table, _count(table, np.arange(len(table.label)), most_cells))


def matrix_among(system: TransitionSystem, is_included: Flags) -> EffectMatrix:
    """The rows and columns of the included labels, at a cost that the others do not add to."""
    _report_start(system)
    table = successor_table(system, is_included)
    return EffectMatrix(table, _count(table, np.arange(len(table.label))))


def matrix_between(
    table: SuccessorTable, firsts: Collection[int], seconds: Collection[int]
) -> EffectMatrix:
    """Only the cells whose first label is one of `firsts`, and whose second one of `seconds`."""
    _report_start(table.system)
    counts = _count(table, np.flatnonzero(np.isin(table.label, list(firsts))))
    _, second, _ = cells_of_keys(counts.key, len(table.names))
    is_wanted = np.isin(second, list(seconds))
    return EffectMatrix(table, CellCounts(*(column[is_wanted] for column in counts)))


def _count(table: SuccessorTable, rows: Numbers, most_cells: int | None = None) -> CellCounts:
    counter = cell_counter(len(table.names) ** 2 * len(RELATIONS))
    for found in RelationFinder(table).related(rows):
        if len(found.key):
            counter.add(found)
            _check_cells(counter.cells_seen, most_cells)
            _report_progress(table.system, int(found.state[0]))
    counts = counter.total()
    _check_cells(len(counts.key), most_cells)
    return counts


def _check_pairs(system: TransitionSystem, most_pairs: int) -> None:
    """Refuse before any work, since even the successor table may be too large."""
    step_sizes = np.bincount(system.members.step, minlength=len(system.steps))
    edges = slice(system.draw_edge_count, None)
    degree = np.bincount(system.source[edges], weights=step_sizes[system.step[edges]])
    if np.square(degree).sum() > most_pairs:
        raise MatrixTooLargeError(f"the states offer more than {most_pairs:,} pairs of transitions")


def _check_cells(cells: int, most_cells: int | None) -> None:
    if most_cells is not None and cells > most_cells:
        raise MatrixTooLargeError(f"the effect matrix has more than {most_cells:,} cells")


def _report_start(system: TransitionSystem) -> None:
    progress.report(f"relating the transitions of {system.size:,} states")


def _report_progress(system: TransitionSystem, state: int) -> None:
    done = state / system.size
    progress.report(f"relating the transitions of {system.size:,} states, {done:.0%}")
