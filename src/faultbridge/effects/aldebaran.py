"""Aldebaran files (.aut): a header `des (initial, transitions, states)`, then `(from, label, to)` on each line."""

import re

import numpy as np

from faultbridge.effects.labels import Label, Step
from faultbridge.effects.system import TransitionSystem, transition_system
from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.runtime.files import Source

_NUMBER = r"\s*([0-9]{1,18})\s*"
_HEADER = re.compile(rf"\s*des\s*\({_NUMBER},{_NUMBER},{_NUMBER}\)\s*", re.IGNORECASE)
_EDGE = re.compile(rf"\s*\({_NUMBER},(.*),{_NUMBER}\)\s*")


def parse_aldebaran(source: Source) -> tuple[TransitionSystem, list[str]]:
    """The reachable part of the system, and warnings."""
    lines = (
        (number, line)
        for number, line in enumerate(source.text.split("\n"), 1)
        if line and not line.isspace()
    )
    top, line = next(lines, (0, ""))
    if not (header := _HEADER.fullmatch(line)):
        raise InputError(
            "expected the header des (INITIAL, TRANSITIONS, STATES)", Place(source.name, top)
        )
    initial, count, size = map(int, header.groups())
    if initial >= size:
        raise InputError(_beyond(initial, size), Place(source.name, top))
    labels: dict[str, int] = {}
    spellings: dict[str, int] = {}
    ends, steps = [initial], []
    for number, line in lines:
        if not (edge := _EDGE.fullmatch(line)):
            raise InputError(
                f'expected (FROM, "LABEL", TO), not {quoted(line.strip())}',
                Place(source.name, number),
            )
        start, text, stop = int(edge[1]), edge[2], int(edge[3])
        if start >= size or stop >= size:
            raise InputError(_beyond(max(start, stop), size), Place(source.name, number))
        if text not in spellings:
            spellings[text] = labels.setdefault(
                _label(text.strip(), Place(source.name, number)), len(labels)
            )
        ends += start, stop
        steps.append(spellings[text])
    if len(steps) != count:
        raise InputError(
            f"the header says {count} transitions, but the file has {len(steps)}",
            Place(source.name, top),
        )
    states, compact = np.unique(np.array(ends, dtype=np.int64), return_inverse=True)
    system = transition_system(
        [Label(name) for name in labels],
        [Step((n,)) for n in range(len(labels))],
        (compact[1::2], np.array(steps, dtype=np.int32), compact[2::2]),
        int(compact[0]),
        lambda state: {"state": str(states[state])},
    )
    unreachable = f"{source.name}: {size - system.size} of the {size} states cannot be reached and are left out"
    return system, [unreachable] if system.size < size else []


def _beyond(state: int, size: int) -> str:
    return f"there is no state {state}: the header says {size} states, numbered from 0"


def _label(text: str, place: Place) -> str:
    if text.startswith(("“", "”", "„")):
        raise InputError("the label is in curly quotes; use straight ones", place)
    if text.startswith('"'):
        if len(text) < 2 or not text.endswith('"'):
            raise InputError("the label's closing quote is missing", place)
        text = text[1:-1]
    elif re.search(r'"|\)\s*\(\s*[0-9]+\s*,', text):
        raise InputError(
            "expected one transition on the line, with its whole label in quotes", place
        )
    if not text:
        raise InputError("the label is empty", place)
    if re.search(r'"\s*,\s*[0-9]+\s*\)\s*\(', text):
        raise InputError("expected one transition on the line", place)
    return text
