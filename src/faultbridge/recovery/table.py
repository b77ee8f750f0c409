"""The state table of a Mealy machine, on which all minimisers work.

Guards and outputs (sets of claims) are replaced by numbers. A table is *complete* if every state
defines its response to every guard, and *partial* if some responses are left to the minimiser.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Automaton, Guard, Specification, Transition
from faultbridge.recovery.bit_sets import all_below, members
from faultbridge.runtime.graphs import reachable

NO_CLAIMS = 0  # the number of the output that issues nothing
ANY_STATE = -1  # the target of a transition after which the machine may do anything

# The output and the target of a transition. It is a plain tuple, since inner loops make millions.
Response = tuple[int, int]

_NamedRow = Mapping[Guard, tuple[int, Actions]]  # the target and the claims for each guard


class StateRow(NamedTuple):
    """What one state does.

    Attributes:
        defined: The bit set of the guards on which its response matters.
        responses: The response to each of these guards. Where none is listed the state is *idle*:
            it stays and issues nothing.
    """

    defined: int
    responses: Mapping[int, Response]

    def entries(self, state: int) -> Iterator[tuple[int, Response]]:
        """Each defined guard with its response, idle or not, if this is the row of `state`."""
        idle = (NO_CLAIMS, state)
        responses = self.responses
        for guard in members(self.defined):
            yield guard, responses.get(guard, idle)


class TableSize(NamedTuple):
    """The size of a machine. In comparisons the states count first, and transitions break ties."""

    states: int
    transitions: int


@dataclass(frozen=True)
class MealyTable:
    """A machine that starts in state 0. Its rows refer to `guards` and `outputs` by position."""

    events: tuple[str, ...]
    guards: tuple[Guard, ...]
    outputs: tuple[Actions, ...]
    rows: tuple[StateRow, ...]

    @property
    def states(self) -> int:
        """The number of states."""
        return len(self.rows)

    def size(self) -> TableSize:
        """The size of the automaton that the table stands for."""
        transitions = 0
        for row in self.rows:
            responses = list(row.responses.values())
            transitions += len(responses) - responses.count((NO_CLAIMS, ANY_STATE))
        return TableSize(self.states, transitions)

    def canonical(
        self,
        row_of: Callable[[int], StateRow],
        representative: Callable[[int], int] | None = None,
        initial: int = 0,
    ) -> "MealyTable":
        """The table over the same guards and outputs that has the rows `row_of(state)`.

        Its states are numbered breadth first, and unreachable states and idle responses are left
        out. To merge states, give the function from each state to its `representative`.
        """
        order = [representative(initial) if representative else initial]
        numbers = {order[0]: 0, ANY_STATE: ANY_STATE}
        rows = []
        for state in order:
            row = row_of(state)
            responses = {}
            for guard, (output, target) in sorted(row.responses.items()):
                if representative and target != ANY_STATE:
                    target = representative(target)
                if target not in numbers:
                    numbers[target] = len(order)
                    order.append(target)
                if target != state or output != NO_CLAIMS:
                    responses[guard] = (output, numbers[target])
            rows.append(StateRow(row.defined, responses))
        return replace(self, rows=tuple(rows))

    def with_partial_rows(self, rows: Sequence[StateRow]) -> "MealyTable":
        """The canonical table with these rows. A target that defines nothing is ANY_STATE."""

        def row_of(state: int) -> StateRow:
            responses = dict(rows[state].responses)
            for guard, (output, target) in responses.items():
                if target != ANY_STATE and not rows[target].defined:
                    responses[guard] = (output, ANY_STATE)
            return StateRow(rows[state].defined, responses)

        return self.canonical(row_of)

    def automaton(self) -> Automaton:
        """The machine that follows the table, and stays in its state wherever it has the choice."""
        transitions = []
        for state, row in enumerate(self.rows):
            for guard, (output, target) in row.responses.items():
                if (output, target) == (NO_CLAIMS, ANY_STATE):
                    continue
                next_state = state if target == ANY_STATE else target
                claims = self.outputs[output]
                transitions.append(Transition(state, self.guards[guard], claims, next_state))
        return Automaton(self.events, self.states, 0, tuple(transitions))


def complete_table(automaton: Automaton) -> MealyTable:
    """The canonical table of an automaton, over the guards that any reachable state reacts to."""
    named_rows = _reachable_rows(automaton)
    table, rows = _number_rows(automaton.events, named_rows)
    all_guards = all_below(len(table.guards))
    return table.canonical(
        lambda state: StateRow(all_guards, rows[state].responses), initial=automaton.initial
    )


def partial_table(spec: Specification) -> MealyTable:
    """The canonical table of a specification."""
    named_rows = dict(enumerate(spec.rows)) or {0: {}}
    table, rows = _number_rows(spec.events, named_rows)
    return table.with_partial_rows(list(rows.values()))


def _reachable_rows(automaton: Automaton) -> dict[int, _NamedRow]:
    rows: dict[int, dict[Guard, tuple[int, Actions]]] = {}
    for transition in automaton.transitions:
        if transition.actions or transition.source != transition.target:
            row = rows.setdefault(transition.source, {})
            row[transition.guard] = (transition.target, transition.actions)

    def successors(state: int) -> list[int]:
        return [target for target, _ in rows.get(state, {}).values()]

    return {state: rows.get(state, {}) for state in reachable([automaton.initial], successors)}


def _number_rows(
    events: Iterable[str], named_rows: Mapping[int, _NamedRow]
) -> tuple[MealyTable, dict[int, StateRow]]:
    """A table that has its guards and outputs but no rows yet, and the rows in its numbers."""
    known_events = frozenset(events)
    guards = _sorted_guards(named_rows.values(), known_events)
    guard_numbers = {guard: number for number, guard in enumerate(guards)}
    output_numbers: dict[Actions, int] = {(): NO_CLAIMS}
    rows = {}
    for state, named_row in named_rows.items():
        defined = 0
        responses = {}
        for guard, (target, claims) in named_row.items():
            guard_number = guard_numbers[guard]
            defined |= 1 << guard_number
            if claims:
                output = output_numbers.setdefault(tuple(sorted(claims)), len(output_numbers))
                responses[guard_number] = (output, target)
            elif target != state:
                responses[guard_number] = (NO_CLAIMS, target)
        rows[state] = StateRow(defined, responses)
    return MealyTable(tuple(sorted(known_events)), guards, tuple(output_numbers), ()), rows


def _sorted_guards(rows: Iterable[_NamedRow], events: frozenset[str]) -> tuple[Guard, ...]:
    guards: set[Guard] = set().union(*rows)
    for guard in guards:
        if not guard or not guard <= events:
            problem = "is not a non-empty set of the machine's events"
            raise ValueError(f"the guard {sorted(guard)} {problem}")
    return tuple(sorted(guards, key=sorted))
