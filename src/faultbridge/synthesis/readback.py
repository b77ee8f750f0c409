"""A scheduler read back as a recovery automaton (the paper's section 4.3), and then minimised.

A machine sees failures, not states. So each of its states is a belief, the set of states in which
the system may be; this is the subset construction that makes a finite automaton deterministic.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Automaton, Guard, Specification, Transition
from faultbridge.recovery.partial import smallest_machine
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, listed
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.event_sets import EventSet, EventSets
from faultbridge.synthesis.machine import Declines, SynthesizedMachine
from faultbridge.synthesis.observation import Belief, ObservedGraph, observe
from faultbridge.synthesis.round_graph import RoundEdge, RoundGraph
from faultbridge.tree.model import Gate, Kind


class _StatePair(NamedTuple):
    """Where a raw machine and its minimised form are after the same inputs."""

    raw: int
    small: int


@dataclass(frozen=True)
class RawMachine:
    """A machine before minimising: its answer to each input that can occur, and its declines."""

    specification: Specification
    declines: Declines

    @property
    def has_claims(self) -> bool:
        """Whether the machine ever claims a spare."""
        return any(any(claims for _, claims in row.values()) for row in self.specification.rows)

    def automaton(self) -> Automaton:
        """The raw automaton, which stays where it is on every input that cannot occur."""
        rows = self.specification.rows
        transitions = []
        for state, row in enumerate(rows):
            for guard, (target, claims) in row.items():
                if target != state or claims:
                    transitions.append(Transition(state, guard, claims, target))
        return Automaton(self.specification.events, len(rows), 0, tuple(transitions))

    def minimized(self) -> SynthesizedMachine:
        """The smallest machine found that makes the same claims on all inputs that can occur."""
        raw_states = len(self.specification.rows)
        progress.report(f"minimising an automaton of {raw_states:,} states")
        small = smallest_machine(self.specification).automaton
        return SynthesizedMachine(
            small, raw_states, self._transition_count(), self._declines_of(small)
        )

    def _transition_count(self) -> int:
        """How many transitions `automaton` has, without the cost of making them."""
        count = 0
        for state, row in enumerate(self.specification.rows):
            count += sum(1 for target, claims in row.values() if target != state or claims)
        return count

    def _declines_of(self, small: Automaton) -> Declines:
        """The declines, by the states and guards of the minimised automaton."""
        if not self.declines:
            return {}
        declines: dict[tuple[int, Guard], tuple[str, ...]] = {}
        for pair in self._state_pairs(small):
            for guard in self.specification.rows[pair.raw]:
                gates = self.declines.get((pair.raw, guard))
                if gates:
                    # Events that the small machine ignores are named only where it sees no other.
                    key = (pair.small, guard.intersection(small.events) or guard)
                    declines[key] = tuple(dict.fromkeys(declines.get(key, ()) + gates))
        return declines

    def _state_pairs(self, small: Automaton) -> list[_StatePair]:
        def successors(pair: _StatePair) -> Iterator[_StatePair]:
            for guard, (raw_target, _) in self.specification.rows[pair.raw].items():
                small_target, _ = small.step(pair.small, guard)
                yield _StatePair(raw_target, small_target)

        return list(reachable([_StatePair(0, small.initial)], successors))


def read_back(
    graph: RoundGraph, event_sets: EventSets, choosing_gates: Sequence[Gate] = ()
) -> RawMachine:
    """The machine that makes the claims of a round graph, from the failures that it sees.

    If the primary of one of the `choosing_gates` fails when it no longer matters, the machine
    claims nothing, and that is recorded as a decline of the gate.
    """
    if graph.initial not in graph.rounds:  # the system has failed from the start
        return RawMachine(Specification((), ({},)), {})
    observed = observe(graph, event_sets)
    gate_of_primary = _gates_by_primary(choosing_gates, event_sets)

    beliefs = [observed.belief([graph.initial])]
    state_of = {beliefs[0]: 0}
    rows = []
    declines = {}
    for state, belief in enumerate(beliefs):  # the list grows as new beliefs are found
        row: dict[Guard, tuple[int, Actions]] = {}
        for events, edges in sorted(_rounds_by_input(observed, belief, gate_of_primary).items()):
            _check_claims_agree(edges, event_sets)
            target = observed.belief({edge.target for edge in edges})
            if target not in state_of:
                state_of[target] = len(beliefs)
                beliefs.append(target)
            guard = event_sets.names(events)
            row[guard] = (state_of[target], edges[0].claims)
            if edges[0].declines:
                declines[state, guard] = edges[0].declines
        rows.append(row)
    watched = event_sets.names_in_order(observed.watched)
    return RawMachine(Specification(watched, tuple(rows)), declines)


def _gates_by_primary(gates: Sequence[Gate], event_sets: EventSets) -> dict[EventSet, str]:
    """The names of the gates whose primary is a basic event, by that event."""
    bit = event_sets.bit
    return {bit[gate.children[0]]: gate.name for gate in gates if gate.children[0] in bit}


def _rounds_by_input(
    observed: ObservedGraph, belief: Belief, gate_of_primary: Mapping[EventSet, str]
) -> dict[EventSet, list[RoundEdge]]:
    """For each input that the machine can get next, the rounds that may lie behind it."""
    rounds: dict[EventSet, list[RoundEdge]] = {}
    for state in sorted(belief):
        for edge in observed.relevant_rounds[state]:
            if edge.events:
                rounds.setdefault(edge.events, []).append(edge)
        for events in observed.irrelevant_rounds(state):
            declines = (gate_of_primary[events],) if events in gate_of_primary else ()
            rounds.setdefault(events, []).append(RoundEdge(events, (), declines, state))
    return rounds


def _check_claims_agree(edges: list[RoundEdge], event_sets: EventSets) -> None:
    """Refuse a scheduler that claims differently in rounds that look alike.

    The one thing that a scheduler can know and a machine cannot is the outcome of a pdep's draw.
    """
    if all(edge.claims == edges[0].claims for edge in edges):
        return
    gates: set[str] = set()
    for edge in edges:
        gates.update(claim.gate for claim in edge.claims)
    pdeps = event_sets.system.gates([Kind.PDEP])
    raise InputError(
        f"the best claim of {listed(sorted(gates))} depends on the outcome of the pdep "
        f"{listed(pdep.name for pdep in pdeps)}, which no failure shows in time, "
        "so a recovery automaton cannot make it",
        pdeps[0].place if pdeps else None,
    )
