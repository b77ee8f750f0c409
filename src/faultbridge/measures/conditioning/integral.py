"""The integral over the times at which the shared causes fail, by one quadrature rule.

It goes backwards from the time that is asked about. In the last stage, Kolmogorov's backward
equations give each member's probability of showing each pattern then, from every node and for
every time at which that stage may have begun. Each of those times ends the stage before, and so on
back to time 0. Where a part has a choice it takes the best, knowing when the causes will fail.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import FAILED, WORKS
from faultbridge.measures.block import Block
from faultbridge.measures.conditioning.histories import ConditionalTop, Histories
from faultbridge.measures.conditioning.members import CAUSES
from faultbridge.measures.conditioning.rule import Quadrature
from faultbridge.measures.conditioning.stage import Edges, NodeGroup, NodeKind, Stage
from faultbridge.measures.grid import Floats
from faultbridge.storm.matrix import Goal


class _Stretches(NamedTuple):
    """Stretches of time from 0 to `ends`, after which the times of all failures are fixed.

    Each has a quadrature weight, and belongs to one of the times that are asked about.
    """

    ends: Floats
    weights: Floats
    time_number: Indices
    fixed_failures: int = 0

    def cut_by(self, rule: Quadrature) -> "_Stretches":
        """For each stretch and each point of the rule, the stretch before one more failure."""
        return _Stretches(
            ends=np.outer(self.ends, 1 - rule.points).ravel(),
            weights=np.outer(self.weights * self.ends, rule.weights).ravel(),
            time_number=np.repeat(self.time_number, len(rule.points)),
            fixed_failures=self.fixed_failures + 1,
        )


class _Terms(NamedTuple):
    """Terms of the integral, with the members' probabilities as [member, pattern, term]."""

    probabilities: Floats
    stretches: _Stretches


class HistoryIntegral:
    """The integral for some `times`, over the histories in which no fatal set of causes fails."""

    def __init__(self, histories: Histories, rule: Quadrature, times: Floats, goal: Goal) -> None:
        self._histories = histories
        self._rule = rule
        self._times = times
        self._goal = goal
        self._known_forward: dict[tuple[int, int], Floats] = {}

    def value(self, top: ConditionalTop, uncoupled: Mapping[int, Floats]) -> Floats:
        """The probabilities that the module works and has failed, indexed [status, time].

        `uncoupled` has the rows of each of the top's uncoupled blocks at the times, by its `id`.
        """
        count = len(self._times)
        terms = list(self._all_terms())
        total = np.zeros((2, count))
        if not terms:
            return total
        probabilities = np.concatenate([each.probabilities for each in terms], axis=-1)
        time_number = np.concatenate([each.stretches.time_number for each in terms])
        weights = np.concatenate([each.stretches.weights for each in terms])
        weights *= probabilities[CAUSES, 0]
        for start in range(0, len(weights), top.function.most_columns):
            batch = slice(start, start + top.function.most_columns)
            numbers = time_number[batch]
            rows = top.rows(probabilities[..., batch], partial(_columns, uncoupled, numbers))
            given_history = top.function.evaluate(rows, len(numbers))
            for status in (WORKS, FAILED):
                total[status] += np.bincount(numbers, weights[batch] * given_history[status], count)
        return total

    def _all_terms(self) -> Iterator[_Terms]:
        count = len(self._times)
        whole = _Stretches(self._times, np.ones(count), np.arange(count))
        for stage in self._histories.stages.values():
            at_the_end = np.repeat(stage.shows_pattern[:, :, None].astype(float), count, axis=2)
            yield from self._terms(stage, at_the_end, whole)

    def _terms(self, stage: Stage, at_the_end: Floats, stretches: _Stretches) -> Iterator[_Terms]:
        """The terms of all histories whose stretches end in this stage, with these values."""
        values = self._backwards(stage, at_the_end, stretches.ends)
        if self._histories.is_first(stage.failed):
            yield _Terms(values[stage.initial, :, :, -1], stretches)
        shorter = stretches.cut_by(self._rule)
        for failed, step in self._histories.steps_to[stage.failed].items():
            earlier = self._histories.stages[failed]
            before_step = _sums(step, values).reshape(earlier.size, values.shape[1], -1)
            if earlier.has_choices or self._histories.steps_to[failed]:
                yield from self._terms(earlier, before_step, shorter)
            else:
                # One solution from time 0 serves all points, where going backwards takes one each.
                before_step *= self._forwards(earlier, stretches)[:, None, :]
                by_member = earlier.sums_by_member @ before_step.reshape(earlier.size, -1)
                yield _Terms(by_member.reshape(-1, *before_step.shape[1:]), shorter)

    def _backwards(self, stage: Stage, at_the_end: Floats, lengths: Floats) -> Floats:
        """The values some time before the end, indexed [node, pattern, stretch, point]."""
        values = np.empty((*at_the_end.shape, len(self._rule.points)))
        for group in stage.groups:
            if group.kind is NodeKind.CHOOSING:
                values[group.nodes] = self._best(group, values)
            elif group.kind is NodeKind.RANDOM:
                values[group.nodes] = _sums(group.edges, values)
            else:
                values[group.nodes] = self._timed(stage, group, at_the_end, values, lengths)
        return values

    def _forwards(self, stage: Stage, stretches: _Stretches) -> Floats:
        """The probability of each timed node at the ends of the stretches once they are cut."""
        key = (stage.failed, stretches.fixed_failures)
        if key not in self._known_forward:
            lengths = stretches.ends
            start = np.repeat(stage.at_time_0[:, None, None], len(lengths), axis=2)
            # The curve of a timed node is its probability, that of another the flow through it.
            curves = np.empty((*start.shape, len(self._rule.points)))
            for group in stage.forward_groups:
                if group.kind is NodeKind.TIMED:
                    curves[group.nodes] = self._timed(stage, group, start, curves, lengths)
                else:
                    curves[group.nodes] = _sums(group.edges, curves)
            self._known_forward[key] = self._rule.mirrored(start, curves).reshape(stage.size, -1)
        return self._known_forward[key]

    def _timed(
        self, stage: Stage, group: NodeGroup, start: Floats, curves: Floats, lengths: Floats
    ) -> Floats:
        """The curves of some timed nodes, given those of their neighbours."""
        decay = stage.exit_rate[group.nodes, None, None] * lengths
        inflow = None
        if group.edges.matrix.nnz:
            inflow = _sums(group.edges, curves)
            inflow *= lengths[:, None]
        return self._rule.solve(decay, start[group.nodes], inflow)

    def _best(self, group: NodeGroup, values: Floats) -> Floats:
        """The values of the best choices. A part with choices has a single output."""
        matrix = group.edges.matrix
        on_offer = values[matrix.indices]
        best = np.maximum.reduceat(on_offer, matrix.indptr[:-1])
        lowered = FAILED if self._goal == "max" else WORKS
        best[:, lowered] = np.minimum.reduceat(on_offer[:, lowered], matrix.indptr[:-1])
        return best


def _columns(rows_by_id: Mapping[int, Floats], columns: Indices, block: Block) -> Floats:
    return rows_by_id[id(block)][:, columns]


def _sums(edges: Edges, values: Floats) -> Floats:
    """For each row of the edges, the sum of weight times the neighbour's values."""
    sums: Floats = edges.matrix @ values.reshape(len(values), -1)
    return sums.reshape(-1, *values.shape[1:])
