"""The FMEA table, cut down to what a page can hold."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultbridge.effects.modes import FailureMode
from faultbridge.effects.tables import cells

MAX_FAILURE_MODES = 80

_MAX_ITEMS_IN_CELL = 4
_LONGEST_ITEM = 120  # a causal chain can name every event of the tree
_NUMBER_COLUMNS = ("rate", "probability", "decisive")


@dataclass(frozen=True)
class FmeaPageCell:
    """The first `items` of a cell, and how many more it has."""

    items: list[str]
    omitted: int
    is_number: bool


@dataclass(frozen=True)
class FmeaPageTable:
    """The titles of the columns, and the cells of the first rows.

    `is_abridged` says that some cell lacks an item, or the end of one.
    """

    titles: list[str]
    rows: list[list[FmeaPageCell]]
    is_abridged: bool


def fmea_table(modes: Sequence[FailureMode], time_unit: str | None) -> FmeaPageTable:
    """The first failure modes, without the columns that are empty in all of them."""
    titles, full_rows = cells(modes[:MAX_FAILURE_MODES], time_unit)
    columns = [i for i in range(len(titles)) if any(row[i] for row in full_rows)]
    rows = []
    is_abridged = False
    for full_row in full_rows:
        row = [_cell(titles[i], full_row[i]) for i in columns]
        is_abridged |= any(cell.items != full_row[i] for i, cell in zip(columns, row))
        rows.append(row)
    return FmeaPageTable([titles[i] for i in columns], rows, is_abridged)


def _cell(title: str, items: Sequence[str]) -> FmeaPageCell:
    shown = [_abridged(item) for item in items[:_MAX_ITEMS_IN_CELL]]
    is_number = title.startswith(_NUMBER_COLUMNS)  # a unit may follow
    return FmeaPageCell(shown, len(items) - len(shown), is_number)


def _abridged(item: str) -> str:
    """A long item, cut after a word if possible: the start of one name could be another name."""
    if len(item) <= _LONGEST_ITEM:
        return item
    start = item[:_LONGEST_ITEM]
    whole_words, _, _ = start.rpartition(" ")
    return f"{whole_words} …" if whole_words else f"{start}…"
