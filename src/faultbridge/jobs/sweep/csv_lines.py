"""The lines of a sweep's CSV file, also after a spreadsheet has saved it in its own dialect.

Every row is on one line and is read on its own, so that a stray quote spoils only that row.
"""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

MODEL_COLUMN = "model"
KEY_COLUMN = "sweep_key"

DELIMITERS = ",;\t"
# Someone may have typed a few lines above the titles.
_LINES_TO_SEARCH_FOR_TITLES = 20


class TableHeader(NamedTuple):
    """The titles of a table, the index of their line, and the delimiter that the file uses."""

    titles: list[str]
    line_index: int
    delimiter: str


def find_header(text: str) -> TableHeader | None:
    """The header of a sweep's table; None if the text is not such a table."""
    lines = text.split("\n", _LINES_TO_SEARCH_FOR_TITLES)[:_LINES_TO_SEARCH_FOR_TITLES]
    for index, line in enumerate(lines):
        for delimiter in DELIMITERS:
            titles = split_line(line, delimiter)
            if MODEL_COLUMN in titles and KEY_COLUMN in titles:
                return TableHeader(titles, index, delimiter)
    return None


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without blanks around them. A line that is not CSV is one cell."""
    reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader)]
    except csv.Error:
        return [line]


def join_line(cells: Sequence[str]) -> str:
    """The line that holds these cells, with its line end."""
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue()
