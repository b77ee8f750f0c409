"""The rows of a sweep as CSV text, and back.

The last cell of a row holds its fingerprints and a checksum. A row is read back only if the
checksum shows that nobody has edited it.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from faultbridge.jobs.sweep.csv_lines import (
    DELIMITERS,
    KEY_COLUMN,
    MODEL_COLUMN,
    TableHeader,
    find_header,
    join_line,
    split_line,
)
from faultbridge.jobs.sweep.plan import FINGERPRINT_DIGITS, SweepJob, fingerprint
from faultbridge.jobs.sweep.result import COUNTS, MEASURES, RowRecord, SweepRow
from faultbridge.runtime.spreadsheet import as_text_cell, from_text_cell
from faultbridge.tree.decimals import number_text

_BYTE_ORDER_MARK = "\ufeff"  # it tells a spreadsheet that the file is UTF-8
_PARAM_PREFIX = "param "
_BETWEEN_WARNINGS = " | "

_FINGERPRINT = f"[0-9a-f]{{{FINGERPRINT_DIGITS}}}"
# The "k" keeps a spreadsheet from taking the cell for a number.
_KEY_CELL = re.compile(
    f"k(?P<job>{_FINGERPRINT})-(?P<strategy>[0-9a-f]*)-(?P<comparison>[0-9a-f]*)"
    f"-(?P<checksum>{_FINGERPRINT})"
)
# The lengths are limited so that no cell can ask for an integer of endless size.
_NUMBER = re.compile(r"-?[0-9]{1,300}(\.[0-9]{0,300})?([eE][-+]?[0-9]{1,3})?")


class EarlierRows(NamedTuple):
    """What the table of an earlier run holds.

    Attributes:
        reusable: The results for jobs of this run, by their key.
        others: The number of other lines that would be lost if the file were replaced.
    """

    reusable: dict[str, RowRecord]
    others: int


class _RowKeys(NamedTuple):
    """The fingerprints in the last cell of a row: see `RowRecord`."""

    job: str
    strategy: str
    comparison: str


@dataclass(frozen=True)
class SweepTable:
    """The format of one sweep's table. `parameters` are the names of the params of the grid."""

    parameters: tuple[str, ...]
    semantics: str
    time_unit: str | None = None

    @cached_property
    def titles(self) -> list[str]:
        """The titles of the columns."""
        titles = [MODEL_COLUMN]
        titles += [_PARAM_PREFIX + name for name in self.parameters]
        titles += MEASURES[self.semantics]
        if self.time_unit is not None:
            titles.append("time_unit")
        if self.semantics == "nddft" and self.parameters:
            titles.append("strategy_changes")
        return [*titles, "error", "warnings", KEY_COLUMN]

    def text(self, records: Iterable[RowRecord]) -> str:
        """The whole file."""
        lines = [self.line(record) for record in records]
        return _BYTE_ORDER_MARK + join_line(self.titles) + "".join(lines)

    def line(self, record: RowRecord) -> str:
        """The line of one row."""
        cells = self._cells(record.row)
        keys = _RowKeys(record.job_key, record.strategy_key, record.comparison_key)
        cells[KEY_COLUMN] = "k" + "-".join([*keys, _checksum(keys, cells)])
        return join_line([cells.get(title, "") for title in self.titles])

    def read(self, text: str, jobs: Mapping[str, SweepJob]) -> EarlierRows | None:
        """The rows of an earlier run; None if the text is no sweep's table. `jobs` are by key."""
        header = find_header(text)
        if header is None:
            return None
        lines = text.split("\n")
        reusable = {}
        others = sum(1 for line in lines[: header.line_index] if line.strip(DELIMITERS + " "))
        for row in _rows(lines[header.line_index + 1 :], header):
            cells = dict(zip(header.titles, row))
            has_added_cells = any(row[len(header.titles) :])
            keys = None if has_added_cells else _keys_if_unedited(cells)
            if keys is not None and cells.get("error"):
                continue  # its job is tried again, and nothing is lost
            if keys is not None and keys.job in jobs:
                reusable[keys.job] = self._record(jobs[keys.job], keys, cells)
            else:
                others += 1
        return EarlierRows(reusable, others)

    def _cells(self, row: SweepRow) -> dict[str, str]:
        cells = {
            MODEL_COLUMN: as_text_cell(row.model),
            "time_unit": self.time_unit or "",
            "strategy_changes": as_text_cell(" ".join(row.strategy_changes)),
            "error": as_text_cell(row.error or ""),
            "warnings": as_text_cell(_BETWEEN_WARNINGS.join(row.warnings)),
        }
        for name, value in row.parameters.items():
            cells[_PARAM_PREFIX + name] = number_text(value)
        for name, figure in row.measures.items():
            cells[name] = repr(figure)
        return cells

    def _record(self, job: SweepJob, keys: _RowKeys, cells: Mapping[str, str]) -> RowRecord:
        measures = {name: _figure(name, cells[name]) for name in MEASURES[self.semantics]}
        changes = from_text_cell(cells.get("strategy_changes", "")).split()
        all_warnings = from_text_cell(cells.get("warnings", ""))
        warnings = [warning for warning in all_warnings.split(_BETWEEN_WARNINGS) if warning]
        row = SweepRow(job.model, job.point, measures, tuple(changes), warnings=tuple(warnings))
        return RowRecord(row, keys.job, keys.strategy, keys.comparison)


def _rows(lines: Sequence[str], header: TableHeader) -> list[list[str]]:
    """The cells of the lines below the header, without empty lines and a row that was cut off."""
    rows = [split_line(line, header.delimiter) for line in lines]
    # After the last line end comes nothing, or the row that a killed run was writing. But an editor
    # may also have saved a whole row without its line end.
    if rows and len(rows[-1]) <= len(header.titles) and not _KEY_CELL.search(lines[-1]):
        rows.pop()
    return [row for row in rows if any(row)]


def _keys_if_unedited(cells: Mapping[str, str]) -> _RowKeys | None:
    match = _KEY_CELL.fullmatch(cells.get(KEY_COLUMN, ""))
    if match is None:
        return None
    keys = _RowKeys(match["job"], match["strategy"], match["comparison"])
    return keys if match["checksum"] == _checksum(keys, cells) else None


def _checksum(keys: _RowKeys, cells: Mapping[str, str]) -> str:
    """A fingerprint of a row. Any edit changes it, but not another spelling of the same number."""
    contents = []
    for title, cell in sorted(cells.items()):
        if cell and title != KEY_COLUMN:
            contents.append((title, _content(cell.strip())))
    return fingerprint(tuple(keys), contents)


def _content(cell: str) -> str | tuple[int, int]:
    """The text of a cell, or the exact value if it is a number: a spreadsheet saves 1.0 as 1."""
    if _NUMBER.fullmatch(cell):
        return Decimal(cell).as_integer_ratio()
    return cell


def _figure(measure: str, cell: str) -> float:
    value = float(cell)
    return int(value) if measure in COUNTS and value.is_integer() else value
