"""The numbered form of a machine, complete or partly given, on which all minimisers work."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from faultbridge.recovery.automaton import Actions, Automaton, Guard, Specification, Transition
from faultbridge.runtime.graphs import reachable

QUIET = 0  # the output without claims
FREE = -1  # the target of a move after which nothing is asked of the machine

Move = tuple[int, int]  # output and target


def bits(mask: int) -> Iterator[int]:
    """The members of a bit set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Row(NamedTuple):
    """One state. `defined` is a bit set of guards; on one that has no move, the state stays and issues nothing."""

    defined: int
    moves: Mapping[int, Move]

    def entries(self, state: int) -> Iterator[tuple[int, int, int]]:
        """Guard, output and target of every defined input, idle self-loops spelt out."""
        for guard in bits(self.defined):
            yield guard, *self.moves.get(guard, (QUIET, state))


@dataclass(frozen=True)
class Table:
    """A machine that starts in state 0. Guards and outputs are indices into the two tuples."""

    events: tuple[str, ...]
    guards: tuple[Guard, ...]
    outputs: tuple[Actions, ...]
    rows: tuple[Row, ...]

    @property
    def size(self) -> tuple[int, int]:
        """States and transitions, in the order in which they count."""
        return len(self.rows), sum(
            move != (QUIET, FREE) for row in self.rows for move in row.moves.values()
        )

    def rebuilt(
        self, row_of: Callable[[int], Row], leader: Callable[[int], int] = int, initial: int = 0
    ) -> "Table":
        """The canonical table with these rows, in which `leader` stands in for each state.

        States are numbered breadth first; unreachable states and idle self-loops are dropped.
        """
        order = [leader(initial)]
        number = {order[0]: 0}
        rows = []
        for state in order:
            row = row_of(state)
            moves = {}
            for guard, (output, target) in sorted(row.moves.items()):
                if target == FREE:
                    moves[guard] = (output, FREE)
                elif (target := leader(target)) != state or output != QUIET:
                    if target not in number:
                        number[target] = len(order)
                        order.append(target)
                    moves[guard] = (output, number[target])
            rows.append(Row(row.defined, moves))
        return replace(self, rows=tuple(rows))

    def loosened(self, rows: Sequence[Row]) -> "Table":
        """The table with these rows, where a move to a state of which nothing is asked may go anywhere."""

        def row_of(state: int) -> Row:
            defined, moves = rows[state]
            return Row(
                defined,
                {
                    g: (o, t if t != FREE and rows[t].defined else FREE)
                    for g, (o, t) in moves.items()
                },
            )

        return self.rebuilt(row_of)

    def automaton(self) -> Automaton:
        """The machine that stays where it is wherever the table leaves it free."""
        transitions = (
            Transition(
                state, self.guards[guard], self.outputs[output], state if target == FREE else target
            )
            for state, row in enumerate(self.rows)
            for guard, (output, target) in row.moves.items()
            if (output, target) != (QUIET, FREE)
        )
        return Automaton(self.events, len(self.rows), 0, tuple(transitions))


def complete_table(automaton: Automaton) -> Table:
    """An automaton as a canonical table, defined on every guard that it reacts to anywhere."""
    rows: dict[int, dict[Guard, tuple[int, Actions]]] = {}
    for t in automaton.transitions:
        if t.actions or t.source != t.target:
            rows.setdefault(t.source, {})[t.guard] = (t.target, t.actions)
    states = reachable(
        [automaton.initial], lambda s: (target for target, _ in rows.get(s, {}).values())
    )
    table, numbered = _numbered(automaton.events, [(s, rows.get(s, {})) for s in states])
    everything = (1 << len(table.guards)) - 1
    return table.rebuilt(lambda s: Row(everything, numbered[s].moves), initial=automaton.initial)


def partial_table(spec: Specification) -> Table:
    """A specification as a canonical table."""
    table, numbered = _numbered(spec.events, list(enumerate(spec.rows or ({},))))
    return table.loosened(list(numbered.values()))


def _numbered(
    events: Iterable[str], rows: Sequence[tuple[int, Mapping[Guard, tuple[int, Actions]]]]
) -> tuple[Table, dict[int, Row]]:
    """A table that has its guards and outputs but no rows yet, and the given rows in its numbers."""
    known = frozenset(events)
    guards = sorted({guard for _, row in rows for guard in row}, key=sorted)
    for guard in guards:
        if not guard or not guard <= known:
            raise ValueError(
                f"the guard {sorted(guard)} is not a non-empty set of the machine's events"
            )
    guard_number = {guard: i for i, guard in enumerate(guards)}
    outputs: dict[Actions, int] = {(): QUIET}
    numbered = {}
    for state, row in rows:
        defined, moves = 0, {}
        for guard, (target, actions) in row.items():
            number = guard_number[guard]
            defined |= 1 << number
            if actions:
                moves[number] = (outputs.setdefault(tuple(sorted(actions)), len(outputs)), target)
            elif target != state:
                moves[number] = (QUIET, target)
        numbered[state] = Row(defined, moves)
    return Table(tuple(sorted(known)), tuple(guards), tuple(outputs), ()), numbered
