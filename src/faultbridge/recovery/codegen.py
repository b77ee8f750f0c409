"""A strategy as table-driven C99. The code is fixed, in `recovery.c.in`; only tables and constants are generated."""

import re
from collections import Counter
from collections.abc import Iterable
from importlib.resources import files
from string import Template

from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.recovery.c_names import comment, identifiers, string_constant
from faultbridge.runtime.errors import InputError, quoted

_LONGEST_PREFIX = (
    20  # keeps the functions within the 31 characters that a C99 linker has to tell apart
)


def c_source(strategy: Strategy, prefix: str = "recovery") -> str:
    """One self-contained C99 file that steps like `Strategy.step`. Every identifier in it starts with `prefix`."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", prefix) or len(prefix) > _LONGEST_PREFIX:
        raise InputError(
            f"the prefix {quoted(prefix)} cannot start a C identifier: it needs a letter from a to z first, "
            f"then letters, digits or underscores, and at most {_LONGEST_PREFIX} characters"
        )
    macro = prefix.upper()
    all_claims = {claim for a in strategy.automata for t in a.transitions for claim in t.actions}
    events = _Names(f"{macro}_EVENT", (event for a in strategy.automata for event in a.events))
    gates = _Names(f"{macro}_GATE", (claim.gate for claim in all_claims))
    spares = _Names(f"{macro}_SPARE", (claim.spare for claim in all_claims))

    event_table, claim_table = _Pool(), _Pool()
    machines: list[str] = []
    transitions: list[str] = []
    for automaton in strategy.automata:
        seen = event_table.range_of(events.macros[event] for event in automaton.events)
        first = len(transitions)
        for t in sorted(automaton.transitions, key=lambda t: (t.source, sorted(t.guard))):
            guard = event_table.range_of(events.macros[event] for event in t.guard)
            claims = claim_table.range_of(
                f"{{{gates.macros[c.gate]}, {spares.macros[c.spare]}}}" for c in t.actions
            )
            meaning = ", ".join(sorted(t.guard)) + "".join(
                f"; {c.gate} claims {c.spare}" for c in sorted(t.actions)
            )
            transitions.append(
                f"    {{{t.source}, {guard}, {claims}, {t.target}}}, {comment(meaning)}\n"
            )
        machines.append(f"{{{automaton.initial}, {seen}, {{{first}, {len(transitions)}}}}}")

    # Every event and claim is in its pool, so the sizes of the pools bound their numbers too.
    largest = max(
        len(transitions),
        len(event_table.rows),
        len(claim_table.rows),
        *(a.states for a in strategy.automata),
    )
    gate_slots = max(1, len(gates.macros))
    template = Template(
        files("faultbridge.recovery").joinpath("recovery.c.in").read_text(encoding="ascii")
    )
    return template.substitute(
        p=prefix,
        P=macro,
        bound=gate_slots + sum(map(_loop_bound, strategy.automata)),
        constants="\n\n".join(
            f"#define {macro}_NUM_{kind} {len(names.macros)}u{names.definitions()}"
            for kind, names in (("EVENTS", events), ("GATES", gates), ("SPARES", spares))
        ),
        machine_count=len(machines),
        machine_slots=max(1, len(machines)),
        event_bytes=max(1, (len(events.macros) + 7) // 8),
        gate_slots=gate_slots,
        index_type=next(f"uint{width}_t" for width in (8, 16, 32) if largest < 2**width),
        machines=_rows(machines),
        transitions="".join(transitions),
        events=_rows(event_table.rows),
        claims=_rows(claim_table.rows),
        event_names=_rows(map(string_constant, events.macros)),
        gate_names=_rows(map(string_constant, gates.macros)),
        spare_names=_rows(map(string_constant, spares.macros)),
    )


def _loop_bound(automaton: Automaton) -> int:
    """The most loop iterations for a machine in one step: its events, the binary search, one state's row, claims."""
    scan: Counter[int] = Counter()
    for t in automaton.transitions:
        scan[t.source] += 1 + len(t.guard)
    search = len(automaton.transitions).bit_length()
    claims = max((len(t.actions) for t in automaton.transitions), default=0)
    return 1 + len(automaton.events) + search + max(scan.values(), default=0) + claims


def _rows(entries: Iterable[str]) -> str:
    return "".join(f"    {entry},\n" for entry in entries)


class _Names:
    """The names of one kind, numbered in sorted order, each with its macro."""

    def __init__(self, start: str, names: Iterable[str]) -> None:
        ordered = sorted(set(names))
        self.macros = {name: f"{start}_{word}" for name, word in zip(ordered, identifiers(ordered))}

    def definitions(self) -> str:
        return "".join(
            f"\n#define {m} {i}u {comment(name)}" for i, (name, m) in enumerate(self.macros.items())
        )


class _Pool:
    """A table that stores each set of entries once."""

    def __init__(self) -> None:
        self.rows: list[str] = []
        self._ranges: dict[tuple[str, ...], str] = {}

    def range_of(self, entries: Iterable[str]) -> str:
        key = tuple(sorted(set(entries)))
        if key not in self._ranges:
            self._ranges[key] = f"{{{len(self.rows)}, {len(self.rows) + len(key)}}}"
            self.rows += key
        return self._ranges[key]
