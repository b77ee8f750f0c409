"""Operations on whole arrays, which stand in for loops over millions of states and edges."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


class DistinctRows(NamedTuple):
    """The groups of equal rows in a table, numbered in the sorted order of their values."""

    first_row: Numbers  # for each group
    group: Numbers  # for each row


def offsets(groups: Numbers, count: int) -> Numbers:
    """Where each of `count` groups starts once the items are sorted by group, and then the end.

    >>> offsets(np.array([0, 0, 2]), 3).tolist()
    [0, 2, 2, 3]
    """
    sizes = np.bincount(groups, minlength=count)
    return np.concatenate([[0], np.cumsum(sizes)])


def ranges(starts: Numbers, stops: Numbers) -> Numbers:
    """The numbers from each start up to its stop, one range after the other.

    >>> ranges(np.array([1, 7]), np.array([3, 10])).tolist()
    [1, 2, 7, 8, 9]
    """
    lengths = stops - starts
    shifts = stops - np.cumsum(lengths)
    return np.repeat(shifts, lengths) + np.arange(lengths.sum())


def batches(costs: Numbers, budget: int) -> Iterator[slice]:
    """Consecutive slices of the items, each of which costs about `budget`."""
    total = np.cumsum(costs)
    start = 0
    while start < len(costs):
        affordable = int(np.searchsorted(total, total[start] + budget))
        stop = max(start + 1, affordable)
        yield slice(start, stop)
        start = stop


def joined(arrays: Sequence[Numbers]) -> Numbers:
    """Arrays of state or edge numbers end to end. There may be none."""
    return np.concatenate([np.empty(0, dtype=np.int32), *arrays], dtype=np.int32)


def pair_keys(major: Numbers, minor: Numbers, minor_count: int) -> Numbers:
    """One number for each pair, which sorts as the pair does. `divmod` takes it apart again."""
    return major.astype(np.int64) * minor_count + minor


def differs_from_previous(*columns: Numbers) -> Flags:
    """For each row of a table, whether it differs from the row before. The first row does."""
    differs = np.zeros(len(columns[0]), dtype=bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def distinct_rows(*columns: NDArray[np.generic]) -> DistinctRows:
    """The groups of equal rows in the table that has these columns."""
    row_count = len(columns[0])
    first_row: Numbers = np.arange(min(1, row_count))
    group: Numbers = np.zeros(row_count, dtype=np.int64)
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        if len(values) > 1:
            keys = group * len(values) + codes
            _, first_row, group = np.unique(keys, return_index=True, return_inverse=True)
    return DistinctRows(first_row, group)
