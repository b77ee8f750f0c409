"""The effect relations (Definition 2 of the paper), found by its Algorithm 1.

Let t(s) be where the label t leads from the state s, and A(s) the labels that can fire in s. In s,
an ordered pair of different labels t1 and t2 stands in at most one of these relations:

- independent: t1(t2(s)) and t2(t1(s)) both exist and are equal;
- dependent: both exist and differ;
- conflict: t1 and t2 are in A(s), and t2 is not in A(t1(s));
- enable: t2 is not in A(s), but is in A(t1(s)).

Two labels that synchronise and lead from s to the same state are one step there, and unrelated.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from faultbridge.effects.arrays import Flags, Numbers, batches, pair_keys
from faultbridge.effects.successors import UNDEFINED, SuccessorTable

RELATIONS = ("independent", "dependent", "conflict", "enable")
INDEPENDENT, DEPENDENT, CONFLICT, ENABLE = range(len(RELATIONS))

_PAIRS_AT_A_TIME = 1 << 18  # so that their arrays stay in the processor's cache


class RelatedPairs(NamedTuple):
    """Findings of the form "in this state, t1 and t2 stand in this relation", sorted by state.

    `key` is the `cell_keys` of t1, t2 and the relation.
    """

    key: Numbers
    state: Numbers


def cell_keys(first: Numbers, second: Numbers, relation: Numbers | int, labels: int) -> Numbers:
    """One number for each two labels and a relation, in a matrix of so many `labels`."""
    return pair_keys(first, second, labels) * len(RELATIONS) + relation


def cells_of_keys(keys: Numbers, labels: int) -> tuple[Numbers, Numbers, Numbers]:
    """The first labels, the second labels and the relations: the inverse of `cell_keys`."""
    pairs, relation = np.divmod(keys, len(RELATIONS))
    first, second = np.divmod(pairs, labels)
    return first, second, relation


class RelationFinder:
    """Algorithm 1, on many states at a time. Its cost is the sum over the states of |A(s)|²."""

    def __init__(self, table: SuccessorTable) -> None:
        self._table = table

    def related(self, rows: Numbers) -> Iterator[RelatedPairs]:
        """All findings whose state and first label are those of one of these rows of the table."""
        table = self._table
        pair_counts = table.degree[table.state[rows]] + table.degree[table.target[rows]]
        for batch in batches(pair_counts, _PAIRS_AT_A_TIME):
            yield self._among_active(rows[batch])
            yield self._enabling(rows[batch])

    def _among_active(self, rows: Numbers) -> RelatedPairs:
        """The pairs with t2 in A(s): those that are independent, dependent or in conflict."""
        table = self._table
        degree = table.degree[table.state[rows]]
        state = np.repeat(table.state[rows], degree)
        t1 = np.repeat(table.label[rows], degree)
        after_t1 = np.repeat(table.target[rows], degree)
        rows_of_t2 = table.rows_of(table.state[rows])
        t2 = table.label[rows_of_t2]
        after_t2 = table.target[rows_of_t2]

        after_t1_t2 = table.successor(after_t1, t2)
        after_t2_t1 = table.successor(after_t2, t1)
        is_conflict = after_t1_t2 == UNDEFINED
        is_related = (t1 != t2) & (is_conflict | (after_t2_t1 != UNDEFINED))
        if self._partners is not None:
            alike = np.flatnonzero(is_related & (after_t1 == after_t2))
            is_related[alike] = ~self._synchronise(t1[alike], t2[alike])

        order_matters = after_t1_t2 != after_t2_t1  # as a number, DEPENDENT or else INDEPENDENT
        relation = np.where(is_conflict, CONFLICT, order_matters)
        keys = cell_keys(t1, t2, relation, len(table.names))
        return RelatedPairs(keys[is_related], state[is_related])

    def _enabling(self, rows: Numbers) -> RelatedPairs:
        """The pairs with t2 in A(t1(s)), but not in A(s)."""
        table = self._table
        degree = table.degree[table.target[rows]]
        state = np.repeat(table.state[rows], degree)
        t1 = np.repeat(table.label[rows], degree)
        t2 = table.label[table.rows_of(table.target[rows])]
        new = np.flatnonzero(table.successor(state, t2) == UNDEFINED)
        return RelatedPairs(cell_keys(t1[new], t2[new], ENABLE, len(table.names)), state[new])

    def _synchronise(self, t1: Numbers, t2: Numbers) -> Flags:
        """For each pair of the table's labels, whether the two fire together in some step."""
        if self._partners is None or not len(t1):
            return np.zeros(len(t1), dtype=bool)
        system_label = self._table.system_label
        return np.asarray(self._partners[system_label[t1], system_label[t2]]).ravel()

    @cached_property
    def _partners(self) -> csr_array | None:
        """Which two different labels of the system fire together somewhere; None if no two do."""
        system = self._table.system
        step, label = system.members
        counts = system.is_step_used[step] & np.isin(label, self._table.system_label)
        entries = (np.ones(counts.sum(), dtype=bool), (step[counts], label[counts]))
        fires_in = csr_array(entries, shape=(len(system.steps), len(system.labels)))
        together = (fires_in.T @ fires_in).tocsr()
        # The alternatives of one label are no partners.
        together = together > diags_array(together.diagonal(), dtype=bool)
        together.sort_indices()
        return together if together.nnz else None
