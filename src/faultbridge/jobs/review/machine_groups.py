"""The machines of a strategy, grouped where they differ in their names alone."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from faultbridge.jobs.synthesize import SynthesisResult
from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.synthesis.transition_table import TableRow, table_rows


@dataclass(frozen=True)
class MachineInstance:
    """One machine of a group: its number in the recovery file, from 1, and the names in it.

    The names at one position play the same role in all instances of the group.
    """

    number: int | None
    names: tuple[str, ...]


@dataclass(frozen=True)
class MachineGroup:
    """Machines that differ in their names alone. `automaton` and `table` are those of the first.

    Synthesis can find that some gates should always decline. Those have a table but no machine in
    the recovery file, so their group has no `automaton` and its instances have no number.
    """

    automaton: Automaton | None
    table: tuple[TableRow, ...]
    instances: list[MachineInstance]


def machine_groups(strategy: Strategy, synthesis: SynthesisResult | None) -> list[MachineGroup]:
    """The groups, in the order of their first machines."""
    groups: dict[Hashable, MachineGroup] = {}
    machines = zip_longest(_tables(strategy, synthesis), strategy.automata)
    for number, (table, automaton) in enumerate(machines, start=1):
        numbering = _NameNumbering()
        shape = _shape(automaton, table, numbering)
        group = groups.setdefault(shape, MachineGroup(automaton, table, []))
        number_in_file = None if automaton is None else number
        group.instances.append(MachineInstance(number_in_file, numbering.names()))
    return list(groups.values())


def _tables(
    strategy: Strategy, synthesis: SynthesisResult | None
) -> Sequence[tuple[TableRow, ...]]:
    """The table of each machine. Only synthesis knows where a gate declines a free spare."""
    if synthesis is not None and synthesis.strategy == strategy:
        return synthesis._tables
    return [table_rows(automaton, {}) for automaton in strategy.automata]


class _NameNumbering:
    """Numbers names in the order in which they are first met."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def numbers(self, names: Iterable[str]) -> tuple[int, ...]:
        return tuple(sorted(map(self.number, names)))

    def names(self) -> tuple[str, ...]:
        return tuple(self._numbers)


def _shape(
    automaton: Automaton | None, table: Sequence[TableRow], numbering: _NameNumbering
) -> Hashable:
    """A machine with numbers in place of its names, so that like machines compare equal."""
    frame = None
    if automaton is not None:
        frame = (automaton.states, automaton.initial, numbering.numbers(automaton.events))
    # The order in which gates and spares get their numbers must not depend on the names.
    in_order = sorted(table, key=lambda row: (row.state, numbering.numbers(row.guard)))
    return frame, frozenset(_row_shape(row, numbering) for row in in_order)


def _row_shape(row: TableRow, numbering: _NameNumbering) -> Hashable:
    guard = numbering.numbers(row.guard)
    claims = [(numbering.number(gate), numbering.number(spare)) for gate, spare in row.claims]
    declines = numbering.numbers(row.declines)
    return row.state, guard, frozenset(claims), declines, row.target
