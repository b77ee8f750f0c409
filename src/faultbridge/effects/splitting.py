"""Splitting a label that has several successors in one state into alternatives that have one.

The paper assumes that a label leads from a state to at most one other. A probabilistic branch, a
choice of partners or the draw of a `pdep` breaks that. Each edge of such a label is a *case* of it.
Two cases are rivals if they lead from one state to different states, and a greedy colouring of the
rivals gives the alternatives. Cases that never meet may be one alternative: with one for each, a
mere change from one case to another would look like a conflict.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Numbers, differs_from_previous, distinct_rows, pair_keys
from faultbridge.effects.labels import Step
from faultbridge.effects.numbering import Numbering
from faultbridge.effects.system import TransitionSystem
from faultbridge.runtime.errors import LimitError, quoted

_MOST_SUCCESSORS = 2000  # finding the rivals is quadratic in them


@dataclass(frozen=True)
class SplitLabel:
    """The number of the alternative for each edge of a label, and what each alternative means."""

    alternative: Numbers
    meanings: list[str]


class _DistinctEdges(NamedTuple):
    """The edges of one label without repetitions, sorted by state and variant.

    `position` is an edge's place in the model's own order.
    """

    state: Numbers
    variant: Numbers
    target: Numbers
    position: Numbers


def split_label(system: TransitionSystem, label: int, edges: Numbers) -> SplitLabel:
    """The alternatives of a label, given the edges on which it fires."""
    variant, variant_texts = _variants(system, label, edges)
    state = system.source[edges]
    target = system.target[edges]
    rows, row_of_edge = distinct_rows(state, variant, target)
    distinct = _DistinctEdges(state[rows], variant[rows], target[rows], rows)
    most_successors = int(np.bincount(distinct.state).max())
    _check_successors(system.labels[label].name, most_successors)

    # A case is a variant, and where that has several successors itself, the rank of one of them.
    rank = _rank_within_variant(distinct)
    examples, case = distinct_rows(distinct.variant, rank)
    colours = _greedy_colours(_earlier_rivals(distinct, case, most_successors), len(examples))

    texts = [variant_texts[number] for number in distinct.variant[examples]]
    if rank.any():
        texts = [_with_rank(text, number) for text, number in zip(texts, rank[examples])]
    return SplitLabel(np.array(colours)[case[row_of_edge]], _meanings(texts, colours))


def _variants(system: TransitionSystem, label: int, edges: Numbers) -> tuple[Numbers, list[str]]:
    """The number of each edge's variant, and the texts of the variants."""
    steps, step_of_edge = np.unique(system.step[edges], return_inverse=True)
    texts = Numbering[str]()
    variant_of_step = [texts.number(_variant_text(system, label, system.steps[n])) for n in steps]
    return np.array(variant_of_step)[step_of_edge], texts.values


def _variant_text(system: TransitionSystem, label: int, step: Step) -> str:
    if step.variant:
        return step.variant
    partners = [system.labels[other].name for other in step.labels if other != label]
    return "with " + " and ".join(partners) if partners else ""


def _check_successors(name: str, successors: int) -> None:
    if successors > _MOST_SUCCESSORS:
        problem = f"{quoted(name)} has {successors} successors in one state"
        raise LimitError(f"{problem}; at most {_MOST_SUCCESSORS} can be told apart")


def _rank_within_variant(edges: _DistinctEdges) -> Numbers:
    """For each edge, how many with the same state and variant come before it in the model."""
    order = np.lexsort((edges.position, edges.variant, edges.state))
    starts = np.flatnonzero(differs_from_previous(edges.state[order], edges.variant[order]))
    lengths = np.diff(starts, append=len(order))
    rank = np.empty(len(order), dtype=np.int64)
    rank[order] = np.arange(len(order)) - np.repeat(starts, lengths)
    return rank


def _earlier_rivals(
    edges: _DistinctEdges, case: Numbers, most_successors: int
) -> defaultdict[int, set[int]]:
    """For each case, its rivals with smaller numbers."""
    case_count = int(case.max()) + 1
    rivals = defaultdict(set)
    for distance in range(1, most_successors):  # the edges of one state are adjacent
        same_state = edges.state[distance:] == edges.state[:-distance]
        other_target = edges.target[distance:] != edges.target[:-distance]
        diverge = same_state & other_target
        pairs = pair_keys(case[distance:][diverge], case[:-distance][diverge], case_count)
        for pair in np.unique(pairs).tolist():
            earlier, later = sorted(divmod(pair, case_count))
            rivals[later].add(earlier)
    return rivals


def _greedy_colours(earlier_rivals: defaultdict[int, set[int]], case_count: int) -> list[int]:
    colours: list[int] = []
    for case in range(case_count):
        taken = {colours[rival] for rival in earlier_rivals[case]}
        colours.append(next(colour for colour in count() if colour not in taken))
    return colours


def _with_rank(variant_text: str, rank: int) -> str:
    successor = f"successor {rank + 1}"
    return f"{variant_text}, {successor}" if variant_text else successor


def _meanings(case_texts: list[str], colours: list[int]) -> list[str]:
    texts_of_colour = defaultdict(list)
    for text, colour in zip(case_texts, colours):
        texts_of_colour[colour].append(text or "alone")
    return [" or ".join(texts_of_colour[colour]) for colour in sorted(texts_of_colour)]
