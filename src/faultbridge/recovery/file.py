"""Recovery files: a strategy as JSON. docs/recovery-automata.md describes the format."""

import json
import re
import sys
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from faultbridge.recovery.automaton import Actions, Automaton, Claim, Guard, Strategy, Transition
from faultbridge.recovery.located_json import LocatedJson
from faultbridge.recovery.objective import Objective
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.files import PathLike, Source, parse_json, read_source
from faultbridge.runtime.units import HOURS_PER_UNIT

FORMAT = "faultbridge-recovery"
VERSION = 2
MAX_STATES = 1_000_000

_LARGEST_PLAUSIBLE_VERSION = 999_999_999
_FINGERPRINT = re.compile(r"[\w:.-]{1,200}", re.ASCII)
# Unicode's control characters, format characters (the bidirectional ones among them),
# and separators of lines and paragraphs.
_NON_PRINTING_CATEGORIES = ("Cc", "Cf", "Zl", "Zp")


def read_strategy(path: PathLike) -> Strategy:
    """The strategy in a recovery file, or on standard input for `-`."""
    return parse_strategy(read_source(path))


def parse_strategy(source: Source) -> Strategy:
    """The strategy in the text of a recovery file. Its first fault is refused, with its place."""
    if not source.text.strip():
        raise InputError("the file is empty", Place(source.name))
    document = LocatedJson(parse_json(source), source.name)
    # Format and version come before all else: a newer file may have keys that are unknown here.
    _check_format(document)
    if _read_version(document) == 1:
        document.check_keys("format", "version", "automata")
        return Strategy(_read_automata(document))
    document.check_keys("format", "version", "source", "objective", "automata")
    return Strategy(
        source=_read_fingerprint(document.field("source")),
        objective=_read_objective(document.field("objective")),
        automata=_read_automata(document),
    )


def strategy_text(strategy: Strategy, version: int | None = None) -> str:
    """The text of a recovery file, one transition a line. It is the same every time.

    By default it has the earliest `version` that holds all that is known of the strategy.
    """
    if version is None:
        version = 1 if strategy.source is None and strategy.objective is None else VERSION
    lines = ["{", f'  "format": "{FORMAT}",', f'  "version": {version},']
    if version > 1:
        objective = strategy.objective and strategy.objective.to_json()
        lines.append(f'  "source": {json.dumps(strategy.source)},')
        lines.append(f'  "objective": {json.dumps(objective)},')
    automata = [_automaton_text(automaton) for automaton in strategy.automata]
    lines += [f'  "automata": {_list_on_lines(automata, indent=2)}', "}"]
    return "\n".join(lines) + "\n"


def check_can_be_written(version: int | None) -> None:
    """Refuse a version of the format that does not exist."""
    if version is not None and (type(version) is not int or not 1 <= version <= VERSION):
        raise InputError(f"the format version is 1 or {VERSION}, not {version!r}")


def _check_format(document: LocatedJson) -> None:
    top = document.value
    if not isinstance(top, dict) or ("format" not in top and "automata" not in top):
        problem = f'this is not a recovery file, which is an object with "format": "{FORMAT}"'
        raise document.error(problem)
    if top.get("format", FORMAT) != FORMAT:
        raise document.field("format").unexpected(quoted(FORMAT))


def _read_version(document: LocatedJson) -> int:
    if "version" not in document.value:
        raise document.error('the key "version" is missing')
    version = document.value["version"]
    if type(version) is not int or not 1 <= version <= _LARGEST_PLAUSIBLE_VERSION:
        raise document.field("version").unexpected(f"the whole number 1 or {VERSION}")
    if version > VERSION:
        problem = f"the file has version {version}, but this release reads only 1 and {VERSION}"
        raise document.error(f"{problem}; upgrade faultbridge")
    return version


def _read_fingerprint(written: LocatedJson) -> str | None:
    if written.value is None:
        return None
    if not isinstance(written.value, str) or not _FINGERPRINT.fullmatch(written.value):
        raise written.unexpected('a fingerprint such as "sha256:1f2e", or null')
    return written.value


def _read_objective(written: LocatedJson) -> Objective | None:
    if written.value is None:
        return None
    written.check_keys("measure", optional=["time", "time_unit", "always_claim"])
    always_claim = written.value.get("always_claim", False)
    if not isinstance(always_claim, bool):
        raise written.field("always_claim").unexpected("true or false")
    if written.value["measure"] == "mttf":
        written.check_keys("measure", optional=["always_claim"])
        return Objective(always_claim=always_claim)
    if written.value["measure"] != "unreliability":
        raise written.field("measure").unexpected('"mttf" or "unreliability"')
    written.check_keys("measure", "time", optional=["time_unit", "always_claim"])
    return Objective(_read_time(written.field("time")), _read_time_unit(written), always_claim)


def _read_time(written: LocatedJson) -> float:
    if type(written.value) not in (int, float) or not 0 <= written.value <= sys.float_info.max:
        raise written.unexpected("a time of 0 or more")
    return float(written.value)


def _read_time_unit(objective: LocatedJson) -> str | None:
    unit: str | None = objective.value.get("time_unit")
    if unit not in [None, *HOURS_PER_UNIT]:
        raise objective.field("time_unit").unexpected(f"one of {', '.join(HOURS_PER_UNIT)}")
    return unit


def _read_automata(document: LocatedJson) -> tuple[Automaton, ...]:
    return tuple(_read_automaton(item) for item in document.field("automata").items())


def _read_automaton(written: LocatedJson) -> Automaton:
    written.check_keys("events", "states", "initial", "transitions")
    events = _read_events(written.field("events"))
    states = written.field("states").whole_number("a count of states", 1, MAX_STATES)
    initial = _read_state(written.field("initial"), states)
    transitions = []
    first_positions: dict[tuple[int, Guard], int] = {}
    for position, item in enumerate(written.field("transitions").items()):
        transition = _read_transition(item, states, events)
        first = first_positions.setdefault((transition.source, transition.guard), position)
        if first != position:
            guard = listed(sorted(transition.guard))
            problem = f"state {transition.source} already has a transition on {guard}"
            raise item.error(f"{problem}, in transitions[{first}]")
        transitions.append(transition)
    return Automaton(tuple(events), states, initial, tuple(transitions))


def _read_transition(written: LocatedJson, states: int, events: Collection[str]) -> Transition:
    written.check_keys("from", "guard", "actions", "to")
    return Transition(
        source=_read_state(written.field("from"), states),
        guard=_read_guard(written.field("guard"), events),
        actions=_read_claims(written.field("actions")),
        target=_read_state(written.field("to"), states),
    )


def _read_state(written: LocatedJson, states: int) -> int:
    return written.whole_number("a state", 0, states - 1)


def _read_events(written: LocatedJson) -> Collection[str]:
    events: dict[str, None] = {}
    for item in written.items():
        event = item.name()
        if event in events:
            raise written.error(f"the event {quoted(event)} is listed twice")
        events[event] = None
    return events


def _read_guard(written: LocatedJson, known_events: Collection[str]) -> Guard:
    events = _read_events(written)
    if not events:
        raise written.error("a guard needs at least one event")
    for event in events:
        if event not in known_events:
            hint = suggestion(event, known_events)
            raise written.error(f'{quoted(event)} is not in this automaton\'s "events"{hint}')
    return frozenset(events)


def _read_claims(written: LocatedJson) -> Actions:
    by_gate: dict[str, Claim] = {}
    for item in written.items():
        item.check_keys("gate", "spare")
        claim = Claim(item.field("gate").name(), item.field("spare").name())
        if claim.gate in by_gate:
            spares = listed([by_gate[claim.gate].spare, claim.spare])
            raise written.error(f"two claims for the gate {quoted(claim.gate)}: {spares}")
        by_gate[claim.gate] = claim
    return tuple(by_gate.values())


def _automaton_text(automaton: Automaton) -> str:
    transitions = [_transition_text(transition) for transition in automaton.transitions]
    lines = [
        "{",
        f'      "events": {_names_text(automaton.events)},',
        f'      "states": {automaton.states},',
        f'      "initial": {automaton.initial},',
        f'      "transitions": {_list_on_lines(transitions, indent=6)}',
        "    }",
    ]
    return "\n".join(lines)


def _transition_text(transition: Transition) -> str:
    claims = ", ".join(_claim_text(claim) for claim in transition.actions)
    fields = [
        f'"from": {transition.source}',
        f'"guard": {_names_text(sorted(transition.guard))}',
        f'"actions": [{claims}]',
        f'"to": {transition.target}',
    ]
    return "{" + ", ".join(fields) + "}"


def _claim_text(claim: Claim) -> str:
    return f'{{"gate": {_name_text(claim.gate)}, "spare": {_name_text(claim.spare)}}}'


def _list_on_lines(items: list[str], indent: int) -> str:
    if not items:
        return "[]"
    margin = " " * indent
    lines = ",\n".join(f"{margin}  {item}" for item in items)
    return f"[\n{lines}\n{margin}]"


def _names_text(names: Iterable[str]) -> str:
    return "[" + ", ".join(_name_text(name) for name in names) + "]"


@lru_cache(maxsize=4096)
def _name_text(name: str) -> str:
    r"""A name as a JSON string, in which only characters that do not print are escapes.

    An accent that follows an escape is escaped too. Reading composes the accents of the whole
    text, and would otherwise put this one on the escape's last letter: `\n` would become `\ñ`.
    """
    pieces = []
    is_escaped = False
    for character in name:
        category = unicodedata.category(character)
        is_accent = category.startswith("M")
        is_escaped = category in _NON_PRINTING_CATEGORIES or (is_escaped and is_accent)
        in_quotes = json.dumps(character, ensure_ascii=is_escaped)
        pieces.append(in_quotes[1:-1])
    return '"' + "".join(pieces) + '"'
