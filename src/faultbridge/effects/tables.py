"""An FMEA table as rows of text, as CSV and as Markdown."""

import csv
import io
import re
from collections.abc import Sequence

from faultbridge.effects.modes import FailureMode

# Spreadsheets run a cell that starts like this; one whose list separator is `;` also starts a cell after that.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\n\r]))(?=[\s\"]*[=+\-@＝＋－＠])")
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def cells(modes: Sequence[FailureMode]) -> tuple[list[str], list[list[list[str]]]]:
    """The titles of the columns, and for each row and column the items in it. Columns of no use are left out."""
    titles = [
        "failure mode",
        "after",
        "rate",
        "probability",
        "decisive",
        "causal chain",
        "strict",
        "sometimes",
    ]
    titles += ["interrupts", "recovery", "end effect"]
    rows = [
        [
            [", then ".join(mode.faults)],
            list(mode.after),
            *(
                [] if number is None else [f"{number:.6g}"]
                for number in (mode.rate, mode.probability, mode.decisive)
            ),
            [" → ".join(line) for line in mode.lines()],
            ["yes" if mode.strict else "no"] if mode.chain else [],
            list(mode.sometimes),
            list(mode.interrupts),
            list(mode.recovery),
            [mode.end_effect],
        ]
        for mode in modes
    ]
    optional = {"after", "rate", "probability", "decisive", "interrupts"}
    kept = [
        n for n, title in enumerate(titles) if title not in optional or any(row[n] for row in rows)
    ]
    return [titles[n] for n in kept], [[row[n] for n in kept] for row in rows]


def to_csv(modes: Sequence[FailureMode]) -> str:
    """One record a row. A cell that a spreadsheet would run starts with an apostrophe; the mark says it is UTF-8."""
    titles, rows = cells(modes)
    text = io.StringIO()
    csv.writer(text).writerows(
        [titles, *([_FORMULA.sub("'", "; ".join(items)) for items in row] for row in rows)]
    )
    return "\ufeff" + text.getvalue()


def to_markdown(
    modes: Sequence[FailureMode], never_fire: Sequence[str], notes: Sequence[str]
) -> str:
    """A table, then the transitions that never fire and what the results rest on."""
    titles, rows = cells(modes)
    table = [
        titles,
        ["---"] * len(titles),
        *(["<br>".join(map(_plain, items)) for items in row] for row in rows),
    ]
    lines = [f"| {' | '.join(row)} |" for row in table]
    for title, items in (("Never fire", never_fire), ("Assumptions", notes)):
        if items:
            # At the start of a list item, more characters have a meaning than within a cell.
            escaped = (re.sub(r"^(\d*)([-+#.)=])", r"\1\\\2", _plain(item)) for item in items)
            lines += ["", f"{title}:", "", *(f"- {item}" for item in escaped)]
    return "\n".join(lines) + "\n"


def _plain(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
