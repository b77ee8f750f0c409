"""A sweep's records as CSV text, safe in a spreadsheet, and read back only where they are as they were written."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from faultbridge.jobs.sweep.plan import Job, digest
from faultbridge.jobs.sweep.result import COUNTS, MEASURES, Record, Row
from faultbridge.tree.formula import number_text

KEY = "sweep_key"

_PARAM = "param "
_BETWEEN_WARNINGS = " | "
_KEY = re.compile(r"k([0-9a-f]{16})-([0-9a-f]*)-([0-9a-f]*)-([0-9a-f]{16})")
_NUMBER = re.compile(r"-?[0-9]{1,300}(\.[0-9]{0,300})?([eE][-+]?[0-9]{1,3})?")
# What a spreadsheet would run, or take for a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"(?i)(?!\.*[/\\])[\W\d]|(true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W\d]+)$"
)
# One whose list separator is a semicolon starts a cell after each.
_INNER_FORMULA = re.compile(r"(?<=;)(?=[\s\"]*['=+\-@＝＋－＠])")


class Table:
    """The columns of one sweep."""

    def __init__(self, parameters: Iterable[str], semantics: str) -> None:
        self._parameters, self._measures = list(parameters), MEASURES[semantics]
        self._changes = ["strategy_changes"] if semantics == "nddft" and self._parameters else []
        params = [_PARAM + name for name in self._parameters]
        self._titles = ["model", *params, *self._measures, *self._changes, "error", "warnings", KEY]

    def text(self, records: Iterable[Record]) -> str:
        """The whole file. Its first character tells a spreadsheet that it is UTF-8."""
        return "\ufeff" + _line(self._titles) + "".join(map(self.line, records))

    def line(self, record: Record) -> str:
        """One record, on one line."""
        row = record.row
        cells = {
            "model": _guarded(row.model),
            **{_PARAM + name: number_text(value) for name, value in row.parameters.items()},
            **{name: repr(value) for name, value in row.measures.items()},
            "strategy_changes": _guarded(" ".join(row.strategy_changes)),
            "error": _guarded(row.error or ""),
            "warnings": _guarded(_BETWEEN_WARNINGS.join(row.warnings)),
        }
        marks = record.key, record.strategy, record.compared
        cells[KEY] = "k" + "-".join([*marks, _checksum(marks, cells)])
        return _line([cells.get(title, "") for title in self._titles])

    def read(self, text: str, jobs: Mapping[str, Job]) -> tuple[dict[str, Record], int] | None:
        """The results of these jobs, and how many other lines have something to lose. None if it is no sweep's file."""
        lines = text.split("\n")
        start, delimiter = _header(lines)
        if start is None:
            return None
        titles, *rows = _rows(lines[start:], delimiter)
        if rows and len(rows[-1]) <= len(titles) and not _KEY.search(lines[-1]):
            rows.pop()  # what follows the last line end is nothing, or a row that was cut off
        records, others = {}, sum(bool(line.strip(",;\t ")) for line in lines[:start])
        for row in filter(any, rows):
            cells = dict(zip(titles, row))
            match = _KEY.fullmatch(cells.get(KEY, ""))
            if (
                match
                and match[4] == _checksum(match.groups()[:3], cells)
                and not any(row[len(titles) :])
            ):
                if cells.get("error"):
                    continue
                if match[1] in jobs:
                    records[match[1]] = Record(
                        self._row(jobs[match[1]], cells), *match.groups()[:3]
                    )
                    continue
            others += 1
        return records, others

    def _row(self, job: Job, cells: Mapping[str, str]) -> Row:
        measures = {name: float(cells[name]) for name in self._measures}
        measures |= {
            name: int(n) for name, n in measures.items() if name in COUNTS and n.is_integer()
        }
        changes = tuple(_plain(cells.get("strategy_changes", "")).split())
        warnings = tuple(filter(None, _plain(cells.get("warnings", "")).split(_BETWEEN_WARNINGS)))
        return Row(job.model, job.point, measures, changes, warnings=warnings)


def _checksum(marks: Sequence[str], cells: Mapping[str, str]) -> str:
    """A number may be spelt another way since, as a spreadsheet does; any other edit shows."""
    filled = {title: cell.strip() for title, cell in cells.items() if cell and title != KEY}
    values = [
        (t, Decimal(c).as_integer_ratio() if _NUMBER.fullmatch(c) else c)
        for t, c in sorted(filled.items())
    ]
    return digest(tuple(marks), values)


def _header(lines: Sequence[str]) -> tuple[int | None, str]:
    """The line with the titles, and the separator that it was last saved with."""
    for number, line in enumerate(lines[:20]):
        for delimiter in ",;\t":
            if {"model", KEY} <= set(next(_rows([line], delimiter))):
                return number, delimiter
    return None, ","


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Line by line, so that a stray quote spoils one row only."""
    for line in lines:
        try:
            yield [
                cell.strip()
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
        except csv.Error:
            yield [line]


def _line(cells: Sequence[str]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue()


def _guarded(text: str) -> str:
    text = "".join(
        c if c.isprintable() else ascii(c)[1:-1] for c in unicodedata.normalize("NFC", text)
    )
    return "'" * bool(_NOT_TEXT.match(text)) + _INNER_FORMULA.sub("'", text)


def _plain(cell: str) -> str:
    return cell.removeprefix("'").replace(";'", ";")
