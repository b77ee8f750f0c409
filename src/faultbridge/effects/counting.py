"""Adding up the findings of Algorithm 1: in how many states each cell of the matrix holds."""

from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Numbers
from faultbridge.effects.relations import RelatedPairs

_MOST_DENSE_KEYS = 1 << 24  # 2,048 labels, and 200 MB if every cell is used
_FEWEST_TO_MERGE = 1 << 20


class CellCounts(NamedTuple):
    """Cells by their sorted keys, each with its number of `states` and the least of these."""

    key: Numbers
    states: Numbers
    nearest: Numbers


class DenseCellCounter:
    """A counter with an entry for every cell that there could be.

    Findings have to come in the order of their states. `cells_seen` counts the cells that are used.
    """

    def __init__(self, key_count: int) -> None:
        self.cells_seen = 0
        self._states = np.zeros(key_count, dtype=np.int64)
        self._nearest = np.zeros(key_count, dtype=np.int32)

    def add(self, found: RelatedPairs) -> None:
        """Count a batch of findings."""
        is_new = self._states.take(found.key) == 0
        if is_new.any():
            new_keys, first = np.unique(found.key[is_new], return_index=True)
            self._nearest[new_keys] = found.state[is_new][first]
            self.cells_seen += len(new_keys)
        np.add.at(self._states, found.key, 1)

    def total(self) -> CellCounts:
        """The cells that are not empty."""
        keys = np.flatnonzero(self._states)
        return CellCounts(keys, self._states[keys], self._nearest[keys])


class SparseCellCounter:
    """A slower counter for many labels, whose memory grows only with the cells that are used.

    Findings have to come in the order of their states. `cells_seen` lags behind the truth.
    """

    def __init__(self) -> None:
        self.cells_seen = 0
        nothing = np.empty(0, dtype=np.int64)
        self._batches = [CellCounts(nothing, nothing, nothing)]
        self._unmerged = 0

    def add(self, found: RelatedPairs) -> None:
        """Count a batch of findings."""
        keys, first, states = np.unique(found.key, return_index=True, return_counts=True)
        self._batches.append(CellCounts(keys, states, found.state[first]))
        self._unmerged += len(keys)
        if self._unmerged > max(_FEWEST_TO_MERGE, self.cells_seen):
            self._merge()

    def total(self) -> CellCounts:
        """The cells that are not empty."""
        self._merge()
        return self._batches[0]

    def _merge(self) -> None:
        both = CellCounts(*map(np.concatenate, zip(*self._batches)))
        keys, first, cell = np.unique(both.key, return_index=True, return_inverse=True)
        states = np.bincount(cell, weights=both.states).astype(np.int64)
        self._batches = [CellCounts(keys, states, both.nearest[first])]
        self._unmerged = 0
        self.cells_seen = len(keys)


def cell_counter(key_count: int) -> DenseCellCounter | SparseCellCounter:
    """The best counter for keys below `key_count`."""
    if key_count <= _MOST_DENSE_KEYS:
        return DenseCellCounter(key_count)
    return SparseCellCounter()
