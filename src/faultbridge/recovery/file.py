"""Recovery files: a strategy as JSON, read with care and written the same way every time."""

import json
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from faultbridge.recovery.automaton import Actions, Automaton, Claim, Guard, Strategy, Transition
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.files import PathLike, Source, parse_json, read_source

FORMAT = "faultbridge-recovery"
VERSION = 1
MAX_STATES = 1_000_000


def read_strategy(path: PathLike) -> Strategy:
    """Read a recovery file, or standard input for `-`."""
    return parse_strategy(read_source(path))


def parse_strategy(source: Source) -> Strategy:
    """The strategy in a recovery file. The first fault raises an InputError that says where it stands."""
    if not source.text.strip():
        raise InputError("the file is empty", Place(source.name))
    root = _Value(parse_json(source), source.name, "")
    _check_header(root)
    *_, automata = root.fields("format", "version", "automata")
    return Strategy(tuple(map(_automaton, automata.items())))


def strategy_text(strategy: Strategy) -> str:
    """The text of a recovery file, with one transition a line."""
    automata = _lines([_automaton_text(a) for a in strategy.automata], "  ")
    return f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "automata": {automata}\n}}\n'


def _automaton_text(automaton: Automaton) -> str:
    transitions = [
        {
            "from": t.source,
            "guard": sorted(t.guard),
            "actions": [{"gate": c.gate, "spare": c.spare} for c in t.actions],
            "to": t.target,
        }
        for t in automaton.transitions
    ]
    return (
        "{\n"
        f'      "events": {json.dumps(automaton.events, ensure_ascii=False)},\n'
        f'      "states": {automaton.states},\n'
        f'      "initial": {automaton.initial},\n'
        f'      "transitions": {_lines([json.dumps(t, ensure_ascii=False) for t in transitions], " " * 6)}\n'
        "    }"
    )


def _lines(items: list[str], indent: str) -> str:
    return (
        "[\n" + ",\n".join(f"{indent}  {item}" for item in items) + f"\n{indent}]"
        if items
        else "[]"
    )


@dataclass(slots=True)
class _Value:
    """A JSON value that knows where it stands."""

    data: Any
    file: str
    path: str

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}" if self.path else message, Place(self.file))

    def unexpected(self, wanted: str) -> InputError:
        if isinstance(self.data, str):
            found = f"the text {quoted(self.data)}"
        elif isinstance(self.data, list | dict):
            found = "a list" if isinstance(self.data, list) else "an object"
        else:
            found = json.dumps(self.data)
            found = found if len(found) <= 24 else f"a number of {len(found.lstrip('-'))} digits"
        return self.error(f"expected {wanted}, found {found}")

    def field(self, key: str) -> "_Value":
        return _Value(self.data[key], self.file, f"{self.path}.{key}" if self.path else key)

    def fields(self, *keys: str) -> list["_Value"]:
        if not isinstance(self.data, dict):
            raise self.unexpected(f"an object with the keys {listed(keys)}")
        for key in self.data:
            if key not in keys:
                hint = suggestion(key, keys) or f"; the keys here are {listed(keys)}"
                raise self.error(f"unknown key {quoted(key)}{hint}")
        for key in keys:
            if key not in self.data:
                raise self.error(f"the key {quoted(key)} is missing")
        return [self.field(key) for key in keys]

    def items(self) -> Iterator["_Value"]:
        if not isinstance(self.data, list):
            raise self.unexpected("a list")
        return (_Value(item, self.file, f"{self.path}[{i}]") for i, item in enumerate(self.data))

    def number(self, what: str, least: int, most: int) -> int:
        if type(self.data) is not int or not least <= self.data <= most:
            raise self.unexpected(f"{what} from {least} to {most}")
        return self.data

    def name(self) -> str:
        if not isinstance(self.data, str) or not self.data:
            raise self.unexpected("a name in quotes")
        if not self.data.isascii() and any("\ud800" <= c <= "\udfff" for c in self.data):
            raise self.error(
                f"the name {quoted(self.data)} has half of a surrogate pair, which is no character"
            )
        if "\0" in self.data:
            raise self.error(f"the name {quoted(self.data)} has a null character")
        # Escapes such as \u0301 get past the normalisation of the file's text.
        return unicodedata.normalize("NFC", self.data)

    def names(self) -> dict[str, None]:
        names: dict[str, None] = {}
        for item in self.items():
            name = item.name()
            if name in names:
                raise self.error(f"the event {quoted(name)} is listed twice")
            names[name] = None
        return names


def _check_header(root: _Value) -> None:
    """Look at format and version before all else: a newer file may have keys that are unknown here."""
    if not isinstance(root.data, dict) or root.data.keys().isdisjoint(("format", "automata")):
        raise root.error(
            f'this is not a recovery file, which is an object with "format": "{FORMAT}"'
        )
    if root.data.get("format", FORMAT) != FORMAT:
        raise root.field("format").unexpected(quoted(FORMAT))
    version = root.data.get("version", VERSION)
    if type(version) is int and VERSION < version < 10**9:
        raise root.error(
            f"the file has version {version}, but this release reads only {VERSION}; upgrade faultbridge"
        )
    if type(version) is not int or version != VERSION:
        raise root.field("version").unexpected(f"the whole number {VERSION}")


def _automaton(value: _Value) -> Automaton:
    events, states, initial, transitions = value.fields(
        "events", "states", "initial", "transitions"
    )
    known = events.names()
    count = states.number("a count of states", 1, MAX_STATES)
    start = initial.number("a state", 0, count - 1)
    seen: dict[tuple[int, Guard], int] = {}
    result: list[Transition] = []
    for item in transitions.items():
        source, guard, actions, target = item.fields("from", "guard", "actions", "to")
        transition = Transition(
            source.number("a state", 0, count - 1),
            _guard(guard, known),
            _actions(actions),
            target.number("a state", 0, count - 1),
        )
        first = seen.setdefault((transition.source, transition.guard), len(result))
        if first != len(result):
            raise item.error(
                f"state {transition.source} already has a transition on {listed(sorted(transition.guard))}, "
                f"in transitions[{first}]"
            )
        result.append(transition)
    return Automaton(tuple(known), count, start, tuple(result))


def _guard(value: _Value, events: dict[str, None]) -> Guard:
    names = value.names()
    if not names:
        raise value.error("a guard needs at least one event")
    for name in names:
        if name not in events:
            raise value.error(
                f'{quoted(name)} is not in this automaton\'s "events"{suggestion(name, events)}'
            )
    return frozenset(names)


def _actions(value: _Value) -> Actions:
    claims: dict[str, Claim] = {}
    for item in value.items():
        gate, spare = (field.name() for field in item.fields("gate", "spare"))
        if gate in claims:
            raise value.error(
                f"two claims for the gate {quoted(gate)}: {listed([claims[gate].spare, spare])}"
            )
        claims[gate] = Claim(gate, spare)
    return tuple(claims.values())
