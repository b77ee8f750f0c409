"""What does not depend on the times at which the causes fail, only on their order.

That is the fewest failures that fail the module, and whether it can work for ever. Both are
shortest paths through the stages, found backwards as in `integral`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from faultbridge.measures.arithmetic import FAILED, FEWEST_FAILURES, WORKS
from faultbridge.measures.block import Block
from faultbridge.measures.conditioning.histories import ConditionalTop, Histories
from faultbridge.measures.conditioning.members import CAUSES
from faultbridge.measures.conditioning.stage import Edges, NodeKind, Stage
from faultbridge.measures.grid import Floats
from faultbridge.storm.matrix import Goal


def fewest_failures(histories: Histories, top: ConditionalTop) -> Floats:
    """The fewest spontaneous failures with which the module works, and with which it fails."""
    ends = [(stage, stage.shows_pattern) for stage in histories.stages.values()]
    fewest = _shortest(histories, top, ends, lambda block: block.fewest_failures(), np.minimum)
    fewest[FAILED] = min(fewest[FAILED], histories.fatal_causes.fewest_failures()[FAILED])
    return fewest


def may_survive(histories: Histories, top: ConditionalTop, goal: Goal) -> bool:
    """Whether the module can come to rest without having failed."""
    ends = [
        (stage, stage.shows_pattern & (stage.exit_rate == 0)[:, None])
        for stage in histories.stages.values()
    ]

    def can_end_in(block: Block) -> Floats:
        return np.where(block.final(goal) > 0, 0, np.inf)

    choose = np.minimum if goal == "max" else np.maximum
    return bool(np.isfinite(_shortest(histories, top, ends, can_end_in, choose)[WORKS]))


def _shortest(
    histories: Histories,
    top: ConditionalTop,
    ends: list[tuple[Stage, np.ndarray]],
    of_block: Callable[[Block], Floats],
    choose: np.ufunc,
) -> Floats:
    """The fewest failures for each status of the top, if the members have to stop at the `ends`.

    `choose` says what a scheduler does to the distance from a working end.
    """

    def from_the_start(stage: Stage, at_the_end: Floats) -> Iterator[Floats]:
        distances = _within(stage, at_the_end, choose)
        if histories.is_first(stage.failed):
            yield distances[stage.initial]
        for failed, step in histories.steps_to[stage.failed].items():
            yield from from_the_start(histories.stages[failed], _over(step, distances, np.minimum))

    by_history: list[Floats] = []
    for stage, may_end in ends:
        by_history += from_the_start(stage, np.where(may_end, 0.0, np.inf))
    if not by_history:
        return np.full(2, np.inf)
    of_members = np.stack(by_history, axis=-1)
    rows = top.rows(of_members, lambda block: of_block(block)[:, None])
    of_parts = top.function.evaluate(rows, len(by_history), FEWEST_FAILURES)
    return np.array((of_parts + of_members[CAUSES, 0]).min(axis=1))


def _within(stage: Stage, at_the_end: Floats, choose: np.ufunc) -> Floats:
    """The distance from each node to the end of a stage, indexed [node, pattern]."""
    distances = at_the_end.copy()
    for group in stage.groups:
        onwards = _over(group.edges, distances, np.minimum)
        if group.kind is NodeKind.CHOOSING:
            onwards[:, WORKS] = _over(group.edges, distances, choose)[:, WORKS]
        distances[group.nodes] = np.minimum(distances[group.nodes], onwards)
    return distances


def _over(edges: Edges, distances: Floats, best: np.ufunc) -> Floats:
    """For each row of the edges, the best distance by way of one of them."""
    first_entry = edges.matrix.indptr
    has_edges = np.diff(first_entry) > 0
    by_edge = distances[edges.matrix.indices] + edges.failures[:, None]
    result = np.full((len(has_edges), distances.shape[1]), np.inf)
    result[has_edges] = best.reduceat(by_edge, first_entry[:-1][has_edges])
    return result
