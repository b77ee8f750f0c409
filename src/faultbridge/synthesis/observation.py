"""The rounds of a scheduler as a machine will see them in the user's tree.

A canonical state (the paper's section 6.2) counts an event as failed once it no longer matters. In
the user's tree such an *irrelevant* event can still fail: together with another event, or in a
round of its own. The machine has to give the same answer with it as without it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from faultbridge.runtime.graphs import reachable, strongly_connected
from faultbridge.synthesis.event_sets import EventSet, EventSets, RoundFamily, count_rounds
from faultbridge.synthesis.round_graph import RoundEdge, RoundGraph

# If a state has more rounds of irrelevant events alone, only those are listed that are a guard
# somewhere. On any other input a machine stays where it is anyway.
_MOST_IRRELEVANT_ROUNDS = 512

# The states in which the system may be, given what a machine has seen so far.
Belief = frozenset[int]


@dataclass(frozen=True)
class ObservedGraph:
    """A round graph as it looks to a machine that sees only the `watched` events.

    `irrelevant` has for each state the watched events that count as failed but may yet fail.
    `relevant_rounds` has the graph's rounds, once for each set of them that may fail with it.
    """

    graph: RoundGraph
    event_sets: EventSets
    watched: EventSet
    irrelevant: Mapping[int, EventSet]
    relevant_rounds: Mapping[int, list[RoundEdge]]

    def irrelevant_rounds(self, state: int) -> list[EventSet]:
        """The sets of irrelevant events that can fail with no other watched event in a state."""
        irrelevant = self.irrelevant[state]
        no_time_passes = (
            state in self.graph.before_first_round or state in self.graph.before_follow_up
        )
        if not irrelevant or no_time_passes:
            return []
        families = self.event_sets.later_rounds(irrelevant | ~self.watched, irrelevant)
        if count_rounds(families) <= _MOST_IRRELEVANT_ROUNDS:
            return self.event_sets.nonempty_members(families)
        return [guard for guard in self._guards if not guard & ~irrelevant]

    def belief(self, states: Iterable[int]) -> Belief:
        """These states and all that the system can go on to without the machine seeing anything."""
        return frozenset(reachable(states, self._unseen_successors))

    def _unseen_successors(self, state: int) -> list[int]:
        return [edge.target for edge in self.relevant_rounds[state] if not edge.events]

    @cached_property
    def _guards(self) -> set[EventSet]:
        guards: set[EventSet] = set()
        for edges in self.relevant_rounds.values():
            guards.update(edge.events for edge in edges if edge.events)
        return guards


def observe(graph: RoundGraph, event_sets: EventSets) -> ObservedGraph:
    """A round graph as a machine sees it that watches every event which can tell it something."""
    watched = _events_to_watch(graph, event_sets)
    surely_failed = _failed_on_every_path(graph)
    irrelevant = {}
    relevant_rounds = {}
    for state in graph.rounds:
        irrelevant[state] = graph.failed[state] & ~surely_failed[state] & watched
        relevant_rounds[state] = _rounds_seen(graph, event_sets, state, watched, irrelevant[state])
    return ObservedGraph(graph, event_sets, watched, irrelevant, relevant_rounds)


def _events_to_watch(graph: RoundGraph, event_sets: EventSets) -> EventSet:
    """The events that fail in a round which the system survives, but for those that tell nothing.

    An implied dependent tells nothing that its trigger does not, and a constant trigger nothing at
    all. But a machine claims only on an input, so a round with a claim has to show some event.
    """
    informative = ~(event_sets.implied | event_sets.constant_triggers | event_sets.made_up)
    watched = 0
    for edges in graph.rounds.values():
        for edge in edges:
            if edge.events & informative:
                watched |= edge.events & informative
            elif edge.claims:
                watched |= edge.events & event_sets.implied
    return watched


def _failed_on_every_path(graph: RoundGraph) -> dict[int, EventSet]:
    """For each state the events that have really failed, whichever way led there."""

    def successors(state: int) -> list[int]:
        return [edge.target for edge in graph.rounds[state]]

    all_events = ~0
    failed = dict.fromkeys(graph.rounds, all_events)
    failed[graph.initial] = 0
    # Nothing is repaired, so each component is one state, and this is a topological order.
    for (state,) in reversed(strongly_connected(graph.rounds, successors)):
        for edge in graph.rounds[state]:
            failed[edge.target] &= failed[state] | edge.events
    return failed


def _rounds_seen(
    graph: RoundGraph, event_sets: EventSets, state: int, watched: EventSet, irrelevant: EventSet
) -> list[RoundEdge]:
    """Each round of a state, under every input as which it can reach the machine."""
    if state in graph.before_first_round:
        irrelevant = 0  # nothing is canonical yet: what counts as failed has been drawn
    pending = event_sets.in_follow_up if state in graph.before_follow_up else 0
    seen = []
    for edge in graph.rounds[state]:
        may_join = event_sets.dependents_failing_with(edge.events) | pending
        family = RoundFamily(edge.events & watched, irrelevant & may_join & ~edge.events)
        if family.certain == edge.events and not family.optional:  # most rounds: spare the copy
            seen.append(edge)
        else:
            seen += [edge._replace(events=events) for events in event_sets.members(family)]
    return seen
