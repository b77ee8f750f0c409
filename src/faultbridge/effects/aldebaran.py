"""Aldebaran files (.aut), which spell out a transition system.

The header is `des (INITIAL, TRANSITIONS, STATES)`. Each further line is `(FROM, "LABEL", TO)`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faultbridge.effects.labels import Label, Step
from faultbridge.effects.numbering import Numbering
from faultbridge.effects.system import EdgeColumns, TransitionSystem, transition_system
from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.runtime.files import Source

_NUMBER = r"\s*([0-9]{1,18})\s*"  # 18 digits fit into 64 bits
_HEADER = re.compile(rf"\s*des\s*\({_NUMBER},{_NUMBER},{_NUMBER}\)\s*", re.IGNORECASE)
_EDGE = re.compile(rf"\s*\({_NUMBER},(.*),{_NUMBER}\)\s*")
# A label may hold commas and brackets, so two transitions on a line would pass for one.
_TWO_BARE_LABELS = re.compile(r"\)\s*\(\s*[0-9]+\s*,")
_TWO_QUOTED_LABELS = re.compile(r'"\s*,\s*[0-9]+\s*\)\s*\(')
_CURLY_QUOTES = ("“", "”", "„")

_NumberedLines = Iterator[tuple[int, str]]


@dataclass(frozen=True)
class _AldebaranHeader:
    initial: int
    transitions: int
    states: int
    place: Place


def parse_aldebaran(source: Source) -> tuple[TransitionSystem, list[str]]:
    """The states of the file that can be reached, and warnings."""
    lines = _filled_lines(source.text)
    header = _read_header(lines, source.name)
    edges, names = _read_edges(lines, header)
    if len(edges.step) != header.transitions:
        problem = f"the header says {header.transitions} transitions"
        raise InputError(f"{problem}, but the file has {len(edges.step)}", header.place)
    system = _system_of(edges, names, header.initial)
    if system.size == header.states:
        return system, []
    unreachable = f"{header.states - system.size} of the {header.states} states"
    return system, [f"{source.name}: {unreachable} cannot be reached and are left out"]


def _filled_lines(text: str) -> _NumberedLines:
    for number, line in enumerate(text.split("\n"), 1):
        if line and not line.isspace():
            yield number, line


def _read_header(lines: _NumberedLines, file: str) -> _AldebaranHeader:
    number, line = next(lines, (0, ""))
    place = Place(file, number)
    match = _HEADER.fullmatch(line)
    if match is None:
        raise InputError("expected the header des (INITIAL, TRANSITIONS, STATES)", place)
    initial, transitions, states = map(int, match.groups())
    if initial >= states:
        raise _no_such_state(initial, states, place)
    return _AldebaranHeader(initial, transitions, states, place)


def _read_edges(lines: _NumberedLines, header: _AldebaranHeader) -> tuple[EdgeColumns, list[str]]:
    """The edges, whose steps are the numbers of their labels, and the names of the labels."""
    file = header.place.file
    names = Numbering[str]()
    label_spelt_as: dict[str, int] = {}  # so that each spelling is checked only once
    sources = []
    labels = []
    targets = []
    for number, line in lines:
        match = _EDGE.fullmatch(line)
        if match is None:
            problem = f'expected (FROM, "LABEL", TO), not {quoted(line.strip())}'
            raise InputError(problem, Place(file, number))
        source = int(match[1])
        spelling = match[2]
        target = int(match[3])
        if source >= header.states or target >= header.states:
            raise _no_such_state(max(source, target), header.states, Place(file, number))
        if spelling not in label_spelt_as:
            name = _label_name(spelling.strip(), Place(file, number))
            label_spelt_as[spelling] = names.number(name)
        sources.append(source)
        labels.append(label_spelt_as[spelling])
        targets.append(target)
    columns = (np.array(column, dtype=np.int64) for column in (sources, labels, targets))
    return EdgeColumns(*columns), names.values


def _label_name(spelling: str, place: Place) -> str:
    if spelling.startswith(_CURLY_QUOTES):
        raise InputError("the label is in curly quotes; use straight ones", place)
    name = spelling
    if spelling.startswith('"'):
        if len(spelling) < 2 or not spelling.endswith('"'):
            raise InputError("the label's closing quote is missing", place)
        name = spelling[1:-1]
    elif '"' in spelling or _TWO_BARE_LABELS.search(spelling):
        problem = "expected one transition on the line, with its whole label in quotes"
        raise InputError(problem, place)
    if not name:
        raise InputError("the label is empty", place)
    if _TWO_QUOTED_LABELS.search(name):
        raise InputError("expected one transition on the line", place)
    return name


def _no_such_state(state: int, states: int, place: Place) -> InputError:
    problem = f"there is no state {state}: the header says {states} states, numbered from 0"
    return InputError(problem, place)


def _system_of(edges: EdgeColumns, names: list[str], initial: int) -> TransitionSystem:
    """The file may number its states with large gaps, so they are first numbered without any."""
    mentioned = np.concatenate([edges.source, edges.target, [initial]])
    number_in_file, compact = np.unique(mentioned, return_inverse=True)
    sources, targets = np.split(compact[:-1], 2)
    return transition_system(
        labels=[Label(name) for name in names],
        steps=[Step((label,)) for label in range(len(names))],
        edges=EdgeColumns(sources, edges.step, targets),
        initial=int(compact[-1]),
        describe=lambda state: {"state": str(number_in_file[state])},
    )
