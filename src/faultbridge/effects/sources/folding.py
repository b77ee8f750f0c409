"""Folding a tree's instantaneous rounds into the failure that sets them off.

A state between two such rounds offers no failure. Left in, it would make every failure that has a
second round look like a conflict with all the others.
"""

from typing import NamedTuple

import numpy as np

from faultbridge.effects.arrays import Flags, Numbers, distinct_rows, joined
from faultbridge.effects.numbering import Numbering
from faultbridge.effects.sources.rounds import NO_FACTS, RoundFacts, TreeRoundGraph

INITIAL_DRAW = -1  # in place of a command: the draw of the prob= events


class FoldedEdges(NamedTuple):
    """Edges that each stand for a run of rounds: its first `command`, and the `facts` of all."""

    source: Numbers
    command: Numbers
    facts: Numbers
    target: Numbers

    def take(self, rows: Numbers | Flags) -> "FoldedEdges":
        """Some of the edges."""
        return FoldedEdges(*(column[rows] for column in self))


def fold(rounds: TreeRoundGraph, initial: int) -> tuple[FoldedEdges, list[RoundFacts]]:
    """The timed edges, each carried on through instantaneous states in every way that it can go.

    The list has the sets of facts that the edges' numbers stand for.
    """
    fact_sets = Numbering(rounds.fact_sets)
    edges = _first_rounds(rounds, initial)
    finished = []
    while (goes_on := rounds.is_instantaneous[edges.target]).any():
        finished.append(edges.take(~goes_on))
        edges = _one_round_further(edges.take(goes_on), rounds, fact_sets)
    return _concatenated([*finished, edges]), fact_sets.values


def _first_rounds(rounds: TreeRoundGraph, initial: int) -> FoldedEdges:
    every_edge = FoldedEdges(rounds.source, rounds.command, rounds.facts, rounds.target)
    timed = every_edge.take(~rounds.is_instantaneous[rounds.source])
    if not rounds.is_instantaneous[initial]:
        return timed
    before_the_draw = FoldedEdges(
        source=np.array([initial]),
        command=np.array([INITIAL_DRAW]),
        facts=np.array([NO_FACTS]),
        target=np.array([initial]),
    )
    return _concatenated([timed, before_the_draw])


def _one_round_further(
    edges: FoldedEdges, rounds: TreeRoundGraph, fact_sets: Numbering[RoundFacts]
) -> FoldedEdges:
    next_rounds = rounds.edges_from(edges.target)
    ways = rounds.first_edge[edges.target + 1] - rounds.first_edge[edges.target]
    longer = FoldedEdges(
        source=np.repeat(edges.source, ways),
        command=np.repeat(edges.command, ways),
        facts=_united(np.repeat(edges.facts, ways), rounds.facts[next_rounds], fact_sets),
        target=rounds.target[next_rounds],
    )
    # Orders of dependents that meet again go on as one.
    return longer.take(np.sort(distinct_rows(*longer).first_row))


def _united(earlier: Numbers, later: Numbers, fact_sets: Numbering[RoundFacts]) -> Numbers:
    """For each two numbers of sets of facts, the number of their union."""
    examples, group = distinct_rows(earlier, later)
    unions = []
    for row in examples:
        facts = {*fact_sets.values[earlier[row]], *fact_sets.values[later[row]]}
        unions.append(fact_sets.number(tuple(sorted(facts))))
    return np.array(unions)[group]


def _concatenated(pieces: list[FoldedEdges]) -> FoldedEdges:
    return FoldedEdges(*map(joined, zip(*pieces)))
