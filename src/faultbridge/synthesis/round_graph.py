"""A scheduled Markov automaton as a graph whose edges are whole rounds.

In the Markov automaton a failure is one edge, and each spare gate's decision after it another. As
in the paper's section 4.3, such a path is joined into one edge with all of its claims.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import Indices
from faultbridge.encode.expr import Expr
from faultbridge.encode.tree import CommandKind, CommandMeaning, Effect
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
    with_fatal_choices: bool = False,
) -> RoundGraph:
    """The rounds that can occur under a scheduler, without the claims of `omitted_gates`.

    `chosen` has one choice for each state in which a gate decides; by default that for the MTTF.
    A good scheduler fails the system only where every choice would. Any other is followed
    `with_fatal_choices`.
    """
    progress.report(f"reading back the scheduler over {listed(solved.event_sets.bit, 2)}")
    if chosen is None:
        chosen = longest_life_choices(solved)
    scheduled = [*solved.other_edges, *chosen]
    working = reachable_states(solved, scheduled) & ~solved.space.label("failed")
    scheduled = [edges.where(working[edges.sources]) for edges in scheduled]

    steps = _StepCollector(solved, np.flatnonzero(working), omitted_gates)
    for edges in scheduled:
        steps.add(edges.where(working[edges.targets]))
        if with_fatal_choices and edges.step.kind == "decision":
            steps.add_fatal_choices(edges.where(~working[edges.targets]))

    deciding = _sources(scheduled, "decision", "sort")
    rounds = _whole_rounds(steps.leaving, deciding)
    start = _with_decisions(RoundEdge(0, (), (), solved.space.initial), steps.leaving, deciding)
    return RoundGraph(
        solved.space.initial if start is None else start.target,
        rounds,
        failed={state: steps.failed[state] for state in rounds},
        before_first_round=_sources(scheduled, "draw", "start"),
        before_follow_up=_sources(scheduled, "follow-up") | steps.before_joined_round,
    )


class _StepCollector:
    """Collects the edges `leaving` each state, and the events that count as `failed` in it.

    A command of an exported model may take several rounds, while a machine sees each on its own. So
    states are made up to stand between them, and they are `before_joined_round`.
    """

    def __init__(self, solved: SolvedSystem, states: Indices, omitted: Collection[str]) -> None:
        conditions = {name: solved.encoding.failed[name] for name in solved.event_sets.bit}
        self.failed = dict(zip(states.tolist(), _events_where(solved, conditions, states)))
        self.leaving: dict[int, list[RoundEdge]] = {state: [] for state in self.failed}
        self.before_joined_round: set[int] = set()
        self._solved = solved
        self._omitted_gates = omitted
        self._new_numbers = count(solved.space.size)

    def add(self, edges: BranchEdges) -> None:
        """Add some edges that the system survives."""
        own = _labelled(self._solved, edges, self._omitted_gates)
        joined = [self._joined(edges, effect) for effect in edges.effect.joined]
        for source, edge, *later in zip(edges.sources.tolist(), own, *joined):
            for step in filter(None, later):
                if step.events:
                    between = self._new_state(self.failed[source] | edge.events)
                    self.before_joined_round.add(between)
                    self.leaving[source].append(edge._replace(target=between))
                    source, edge = between, step
                else:
                    edge = edge._replace(claims=edge.claims + step.claims)
            self.leaving[source].append(edge)

    def add_fatal_choices(self, edges: BranchEdges) -> None:
        """Add some decisions after which the system fails. They lead to a state with no rounds."""
        gate, spare = edges.step.name, edges.step.spare
        claims = () if spare is None or gate in self._omitted_gates else (Claim(gate, spare),)
        if len(edges.sources):
            edge = RoundEdge(0, claims, (), self._new_state(failed=0))
            for source in edges.sources.tolist():
                self.leaving[source].append(edge)

    def _joined(self, edges: BranchEdges, effect: Effect) -> list[RoundEdge | None]:
        """For each of the edges a step that is joined to it, or None where that is not taken."""
        step = BranchEdges(
            CommandMeaning(CommandKind.FOLLOW_UP), effect, edges.sources, edges.targets
        )
        (is_taken,) = self._solved.space.table.evaluate([effect.occurs], edges.sources)
        labelled = _labelled(self._solved, step, self._omitted_gates)
        return [edge if taken else None for edge, taken in zip(labelled, is_taken.tolist())]

    def _new_state(self, failed: EventSet) -> int:
        state = next(self._new_numbers)
        self.failed[state] = failed
        self.leaving[state] = []
        return state


def reachable_states(solved: SolvedSystem, scheduled: list[BranchEdges]) -> StateSet:
    """The states to which these edges lead from the initial one."""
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
