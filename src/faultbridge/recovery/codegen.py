"""A strategy as table-driven C99.

The functions are fixed, in the template `recovery.c.in`. Only tables and constants are generated.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files
from string import Template

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.recovery.c_names import comment, identifiers, string_constant
from faultbridge.runtime.errors import InputError, quoted

# This keeps the functions' names within the 31 characters that a C99 linker has to tell apart.
_LONGEST_PREFIX = 20
_INDEX_WIDTHS = (8, 16, 32)


def c_source(strategy: Strategy, prefix: str = "recovery") -> str:
    """One C99 file that steps as `Strategy.step` does. Its identifiers start with `prefix`."""
    _check_prefix(prefix)
    macros = _macros_of(strategy, prefix.upper())
    tables = _CTables(macros)
    for automaton in strategy.automata:
        tables.add_machine(automaton)
    gate_slots = _array_length(len(macros.gates))
    template = files(__package__).joinpath("recovery.c.in").read_text(encoding="ascii")
    return Template(template).substitute(
        p=prefix,
        P=prefix.upper(),
        source=strategy.source or "",
        objective=strategy.objective or "not recorded",
        bound=gate_slots + sum(_loop_bound(automaton) for automaton in strategy.automata),
        constants=_constants(macros, prefix.upper()),
        machine_count=len(strategy.automata),
        machine_slots=_array_length(len(strategy.automata)),
        event_bytes=_array_length((len(macros.events) + 7) // 8),  # one bit an event
        gate_slots=gate_slots,
        index_type=_index_type(strategy, tables),
        machines=_initializer_lines(tables.machines),
        transitions="".join(tables.transition_lines),
        events=_initializer_lines(tables.events.entries),
        claims=_initializer_lines(tables.claims.entries),
        event_names=_initializer_lines(map(string_constant, macros.events)),
        gate_names=_initializer_lines(map(string_constant, macros.gates)),
        spare_names=_initializer_lines(map(string_constant, macros.spares)),
    )


@dataclass(frozen=True)
class _Macros:
    """The C macro for each name of a strategy. The names of a kind are sorted, and so numbered."""

    events: dict[str, str]
    gates: dict[str, str]
    spares: dict[str, str]


class _SetTable:
    """A C table that holds sets one after another, and each set only once."""

    def __init__(self) -> None:
        self.entries: list[str] = []
        self._ranges: dict[tuple[str, ...], str] = {}

    def range_of(self, entries: Iterable[str]) -> str:
        """Where a set stands in the table, as `{first, end}`. A new set is added."""
        ordered = tuple(sorted(set(entries)))
        if ordered not in self._ranges:
            first = len(self.entries)
            self.entries += ordered
            self._ranges[ordered] = _struct(first, len(self.entries))
        return self._ranges[ordered]


class _CTables:
    """The entries of the four tables in the template, filled one machine at a time."""

    def __init__(self, macros: _Macros) -> None:
        self._macros = macros
        self.machines: list[str] = []
        self.transition_lines: list[str] = []
        self.events = _SetTable()
        self.claims = _SetTable()

    def add_machine(self, automaton: Automaton) -> None:
        """Add a machine, with its transitions sorted for the binary search of the C code."""
        events = self._event_range(automaton.events)
        first = len(self.transition_lines)
        ordered = sorted(automaton.transitions, key=lambda each: (each.source, sorted(each.guard)))
        for transition in ordered:
            self._add_transition(transition)
        transitions = _struct(first, len(self.transition_lines))
        self.machines.append(_struct(automaton.initial, events, transitions))

    def _add_transition(self, transition: Transition) -> None:
        guard = self._event_range(transition.guard)
        claims = self.claims.range_of(self._claim_entry(claim) for claim in transition.actions)
        entry = _struct(transition.source, guard, claims, transition.target)
        self.transition_lines.append(f"    {entry}, {comment(_in_words(transition))}\n")

    def _event_range(self, events: Iterable[str]) -> str:
        return self.events.range_of(self._macros.events[event] for event in events)

    def _claim_entry(self, claim: Claim) -> str:
        return _struct(self._macros.gates[claim.gate], self._macros.spares[claim.spare])


def _check_prefix(prefix: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix) or len(prefix) > _LONGEST_PREFIX:
        raise InputError(
            f"the prefix {quoted(prefix)} cannot start a C identifier: "
            "it needs a letter from a to z first, then letters, digits or underscores, "
            f"and at most {_LONGEST_PREFIX} characters"
        )


def _macros_of(strategy: Strategy, macro_prefix: str) -> _Macros:
    events: set[str] = set()
    claims: set[Claim] = set()
    for automaton in strategy.automata:
        events.update(automaton.events)
        for transition in automaton.transitions:
            claims.update(transition.actions)
    return _Macros(
        events=_macros_for(events, f"{macro_prefix}_EVENT"),
        gates=_macros_for({claim.gate for claim in claims}, f"{macro_prefix}_GATE"),
        spares=_macros_for({claim.spare for claim in claims}, f"{macro_prefix}_SPARE"),
    )


def _macros_for(names: set[str], start: str) -> dict[str, str]:
    ordered = sorted(names)
    return {name: f"{start}_{word}" for name, word in zip(ordered, identifiers(ordered))}


def _constants(macros: _Macros, macro_prefix: str) -> str:
    """The `#define` lines: for each kind of name their count, and then the number of each."""
    kinds = {"EVENTS": macros.events, "GATES": macros.gates, "SPARES": macros.spares}
    paragraphs = []
    for kind, macro_of in kinds.items():
        lines = [f"#define {macro_prefix}_NUM_{kind} {len(macro_of)}u"]
        for number, (name, macro) in enumerate(macro_of.items()):
            lines.append(f"#define {macro} {number}u {comment(name)}")
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs)


def _index_type(strategy: Strategy, tables: _CTables) -> str:
    """The narrowest C type that holds every number in the tables."""
    # Every event and claim is in a table, so the tables' lengths bound their numbers too.
    largest = max(
        len(tables.transition_lines),
        len(tables.events.entries),
        len(tables.claims.entries),
        *(automaton.states for automaton in strategy.automata),
    )
    width = next(width for width in _INDEX_WIDTHS if largest < 2**width)
    return f"uint{width}_t"


def _loop_bound(automaton: Automaton) -> int:
    """The most loop iterations that the C code spends on one machine in one step."""
    scan_of_state: Counter[int] = Counter()
    for transition in automaton.transitions:
        scan_of_state[transition.source] += 1 + len(transition.guard)
    longest_scan = max(scan_of_state.values(), default=0)
    binary_search = len(automaton.transitions).bit_length()
    most_claims = max((len(each.actions) for each in automaton.transitions), default=0)
    return 1 + len(automaton.events) + binary_search + longest_scan + most_claims


def _in_words(transition: Transition) -> str:
    guard = ", ".join(sorted(transition.guard))
    claims = [f"{claim.gate} claims {claim.spare}" for claim in sorted(transition.actions)]
    return "; ".join([guard, *claims])


def _array_length(needed: int) -> int:
    return max(1, needed)  # C has no empty arrays


def _struct(*fields: int | str) -> str:
    return "{" + ", ".join(map(str, fields)) + "}"


def _initializer_lines(entries: Iterable[str]) -> str:
    return "".join(f"    {entry},\n" for entry in entries)
