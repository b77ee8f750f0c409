"""An FMEA table as cells of text, as CSV, as Markdown and as JSON."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from faultbridge.effects.modes import FailureMode
from faultbridge.runtime.spreadsheet import as_text_cell
from faultbridge.runtime.text import printable

_BYTE_ORDER_MARK = "\ufeff"  # tells a spreadsheet that the file is UTF-8

_MARKUP = re.compile(
    r"""[\\`*\[\]<>|&~$@]
    | (?<![^\W_])_ | _(?![^\W_])  # an underscore at the edge of a word
    | :(?=//) | (?<=www)\.        # what would make an address a link
    """,
    re.VERBOSE,
)
# At the start of a list item, these would start a heading or another list.
_MARKUP_AT_THE_START = re.compile(r"^(\d*)([-+#.)=])")


@dataclass(frozen=True)
class _FmeaColumn:
    """A column's title, and how a row's `items` in it are found.

    An `optional` column is left out where no row has an item in it.
    """

    title: str
    items: Callable[[FailureMode], Sequence[str]]
    optional: bool = False
    numeric: bool = False


def cells(
    modes: Sequence[FailureMode], time_unit: str | None = None
) -> tuple[list[str], list[list[list[str]]]]:
    """The titles of the columns, and for each row and each column the items in that cell."""
    columns = _columns(modes, time_unit)
    rows = [_row(mode, columns) for mode in modes]
    return [column.title for column in columns], rows


def to_csv(modes: Sequence[FailureMode], time_unit: str | None = None) -> str:
    """The table with one record for each row, in which a spreadsheet takes all names for text."""
    columns = _columns(modes, time_unit)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.title for column in columns)
    for mode in modes:
        writer.writerow(_csv_cell(mode, column) for column in columns)
    return _BYTE_ORDER_MARK + text.getvalue()


def to_markdown(
    modes: Sequence[FailureMode],
    never_fire: Sequence[str],
    assumptions: Sequence[str],
    time_unit: str | None = None,
) -> str:
    """The table, then the transitions that never fire and what the results rest on."""
    titles, rows = cells(modes, time_unit)
    lines = [_markdown_row(titles), _markdown_row(["---"] * len(titles))]
    lines += [_markdown_row(map(_markdown_cell, row)) for row in rows]
    lines += _markdown_list("Never fire", never_fire)
    lines += _markdown_list("Assumptions", assumptions)
    return "\n".join(lines) + "\n"


def to_json_text(members: Mapping[str, object]) -> str:
    """A JSON file in which letters stay readable, and what does not print is a `\\u` escape."""
    lines = json.dumps(members, indent=2, ensure_ascii=False).split("\n")
    return "".join(_with_json_escapes(line) + "\n" for line in lines)


def _columns(modes: Sequence[FailureMode], time_unit: str | None) -> list[_FmeaColumn]:
    rate_title = "rate" if time_unit is None else f"rate (1/{time_unit})"
    columns = [
        _FmeaColumn("failure mode", lambda mode: [", then ".join(mode.faults)]),
        _FmeaColumn("after", lambda mode: mode.after, optional=True),
        _number_column(rate_title, lambda mode: mode.rate),
        _number_column("probability", lambda mode: mode.probability),
        _number_column("decisive", lambda mode: mode.decisive),
        _FmeaColumn("causal chain", lambda mode: [" → ".join(line) for line in mode.lines()]),
        _FmeaColumn("strict", _strictness),
        _FmeaColumn("sometimes", lambda mode: mode.sometimes),
        _FmeaColumn("interrupts", lambda mode: mode.interrupts, optional=True),
        _FmeaColumn("recovery", lambda mode: mode.recovery),
        _FmeaColumn("end effect", lambda mode: [mode.end_effect]),
    ]
    return [column for column in columns if not column.optional or any(map(column.items, modes))]


def _number_column(title: str, number_of: Callable[[FailureMode], float | None]) -> _FmeaColumn:
    def items(mode: FailureMode) -> list[str]:
        number = number_of(mode)
        return [] if number is None else [f"{number:.6g}"]

    return _FmeaColumn(title, items, optional=True, numeric=True)


def _strictness(mode: FailureMode) -> list[str]:
    if not mode.chain:
        return []
    return ["yes" if mode.strict else "no"]


def _row(mode: FailureMode, columns: list[_FmeaColumn]) -> list[list[str]]:
    return [list(column.items(mode)) for column in columns]


def _csv_cell(mode: FailureMode, column: _FmeaColumn) -> str:
    text = "; ".join(column.items(mode))
    return text if column.numeric else as_text_cell(text)


def _markdown_row(texts: Iterable[str]) -> str:
    return f"| {' | '.join(texts)} |"


def _markdown_cell(items: list[str]) -> str:
    return "<br>".join(map(_as_markdown_text, items))


def _markdown_list(title: str, items: Sequence[str]) -> list[str]:
    if not items:
        return []
    lines = ["", f"{title}:", ""]
    for item in items:
        text = _MARKUP_AT_THE_START.sub(r"\1\\\2", _as_markdown_text(item))
        lines.append(f"- {text}")
    return lines


def _as_markdown_text(text: str) -> str:
    one_line = " ".join(text.split())
    return _MARKUP.sub(r"\\\g<0>", printable(one_line))


def _with_json_escapes(line: str) -> str:
    if line.isprintable():
        return line
    return "".join(
        character if character.isprintable() else json.dumps(character).strip('"')
        for character in line
    )
