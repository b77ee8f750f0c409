"""A scheduled Markov automaton as a graph whose edges are whole rounds.

In the Markov automaton a failure is one edge, and each spare gate's decision after it another. As
in the paper's section 4.3, such a path is joined into one edge with all of its claims.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.expr import Expr
from faultbridge.recovery.automaton import Actions, Claim
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.synthesis.event_sets import EventSet
from faultbridge.synthesis.scheduler import longest_life_choices
from faultbridge.synthesis.solved_system import BranchEdges, SolvedSystem

_BITS_IN_INT64 = 63

# For each state of the Markov automaton, whether it belongs to the set.
StateSet = NDArray[np.bool_]


class RoundEdge(NamedTuple):
    """One round: the events that fail, the scheduler's answer, and the state after it.

    `declines` are the spare gates that need a spare in this round and take none.
    """

    events: EventSet
    claims: Actions
    declines: tuple[str, ...]
    target: int


@dataclass(frozen=True)
class RoundGraph:
    """The states in which a system can be between two rounds, and the rounds that leave each.

    Rounds that fail the system are left out. `failed` has the events that count as failed in each
    state; in a canonical state (section 6.2) these include all that no longer matter.
    """

    initial: int
    rounds: dict[int, list[RoundEdge]]
    failed: dict[int, EventSet]
    before_first_round: frozenset[int]
    before_follow_up: frozenset[int]


def round_graph(
    solved: SolvedSystem,
    chosen: Sequence[BranchEdges] | None = None,
    omitted_gates: Collection[str] = (),
) -> RoundGraph:
    """The rounds that can occur under a scheduler, without the claims of `omitted_gates`.

    `chosen` has one choice for each state in which a gate decides; by default that for the MTTF.
    """
    progress.report(f"reading back the scheduler over {listed(solved.event_sets.bit, 2)}")
    if chosen is None:
        chosen = longest_life_choices(solved)
    scheduled = [*solved.other_edges, *chosen]
    working = _reachable_states(solved, scheduled) & ~solved.space.label("failed")
    scheduled = [edges.where(working[edges.sources]) for edges in scheduled]

    leaving: dict[int, list[RoundEdge]] = {state: [] for state in np.flatnonzero(working).tolist()}
    for edges in scheduled:
        survived = edges.where(working[edges.targets])
        labelled = _labelled(solved, survived, omitted_gates)
        for source, edge in zip(survived.sources.tolist(), labelled):
            leaving[source].append(edge)

    deciding = _sources(scheduled, "decision", "sort")
    rounds = _whole_rounds(leaving, deciding)
    start = _with_decisions(RoundEdge(0, (), (), solved.space.initial), leaving, deciding)
    return RoundGraph(
        solved.space.initial if start is None else start.target,
        rounds,
        failed=_failed_events(solved, list(rounds)),
        before_first_round=_sources(scheduled, "draw", "start"),
        before_follow_up=_sources(scheduled, "follow-up"),
    )


def _reachable_states(solved: SolvedSystem, scheduled: list[BranchEdges]) -> StateSet:
    reached = np.zeros(solved.space.size, bool)
    reached[solved.space.initial] = True
    while True:
        count_before = reached.sum()
        for edges in scheduled:
            reached[edges.targets[reached[edges.sources]]] = True
        if reached.sum() == count_before:
            return reached


def _sources(scheduled: list[BranchEdges], *kinds: str) -> frozenset[int]:
    """The states that are left by a step of one of these kinds."""
    states: set[int] = set()
    for edges in scheduled:
        if edges.step.kind in kinds:
            states.update(edges.sources.tolist())
    return frozenset(states)


def _labelled(
    solved: SolvedSystem, edges: BranchEdges, omitted_gates: Collection[str]
) -> list[RoundEdge]:
    """Each of these edges with what fails and what is claimed on it. It may be part of a round."""
    step = edges.step
    is_decline = step.kind == "decision" and step.spare is None
    declines = (step.name,) if is_decline else ()
    event_sets = _events_where(solved, edges.effect.failing, edges.sources)
    claims_made = _claims_on(solved, edges, omitted_gates)
    return [
        RoundEdge(events, claims, declines, target)
        for events, claims, target in zip(event_sets, claims_made, edges.targets.tolist())
    ]


def _claims_on(
    solved: SolvedSystem, edges: BranchEdges, omitted_gates: Collection[str]
) -> list[Actions]:
    """For each edge the claims that take effect on it."""
    conditions = {
        Claim(gate, spare): condition
        for (gate, spare), condition in edges.effect.claims.items()
        if gate not in omitted_gates
    }
    truth_values = solved.space.table.evaluate(conditions.values(), edges.sources)
    claims: list[Actions] = [()] * len(edges.sources)
    for claim, holds in zip(conditions, truth_values):
        for index in np.flatnonzero(holds).tolist():
            claims[index] += (claim,)
    return claims


def _failed_events(solved: SolvedSystem, states: list[int]) -> dict[int, EventSet]:
    conditions = {name: solved.encoding.failed[name] for name in solved.event_sets.bit}
    failed = _events_where(solved, conditions, np.array(states, dtype=np.intp))
    return dict(zip(states, failed))


def _events_where(
    solved: SolvedSystem, conditions: Mapping[str, Expr], states: Indices
) -> list[EventSet]:
    """For each state the set of the events whose condition holds in it."""
    bit = solved.event_sets.bit
    integer_type = np.int64 if len(bit) <= _BITS_IN_INT64 else object
    event_sets = np.zeros(len(states), dtype=integer_type)
    for name, holds in zip(conditions, solved.space.table.evaluate(conditions.values(), states)):
        event_sets[holds] |= bit[name]
    return list(event_sets.tolist())


def _whole_rounds(
    leaving: dict[int, list[RoundEdge]], deciding: frozenset[int]
) -> dict[int, list[RoundEdge]]:
    """The graph without the `deciding` states, in which a round waits for a gate's decision."""
    rounds = {}
    for state, edges in leaving.items():
        if state not in deciding:
            completed = [_with_decisions(edge, leaving, deciding) for edge in edges]
            rounds[state] = [edge for edge in completed if edge is not None]
    return rounds


def _with_decisions(
    edge: RoundEdge, leaving: dict[int, list[RoundEdge]], deciding: frozenset[int]
) -> RoundEdge | None:
    """An edge joined with the decisions that complete its round; None if the system then fails."""
    while edge.target in deciding:
        if not leaving[edge.target]:
            return None
        (decision,) = leaving[edge.target]
        claims = edge.claims + decision.claims
        declines = edge.declines + decision.declines
        edge = RoundEdge(edge.events, claims, declines, decision.target)
    if len(edge.claims) > 1:
        return edge._replace(claims=tuple(sorted(edge.claims)))
    return edge
