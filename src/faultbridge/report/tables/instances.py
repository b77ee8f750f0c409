"""The table of names for a sheet or a machine that is drawn once and stands for several."""

from collections.abc import Sequence

_LINE_WIDTH = 110  # in characters; this fits a printed page
_CELL_PADDING = 2

NameRows = Sequence[Sequence[str]]


def instance_tables(instances: NameRows) -> list[NameRows]:
    """A row of names for each instance, the drawn one first, in tables that each fit the page.

    Columns that have the same name in every row are left out.

    >>> instance_tables([("G1", "Power", "A1"), ("G2", "Power", "A2")])
    [[('G1', 'A1'), ('G2', 'A2')]]
    """
    columns = list(zip(*instances))
    differing = [column for column in columns if len(set(column)) > 1]
    shown = differing or columns  # a given strategy can have the very same machine twice
    return [list(zip(*group)) for group in _in_page_widths(shown)]


def _in_page_widths(columns: NameRows) -> list[list[Sequence[str]]]:
    groups: list[list[Sequence[str]]] = []
    room = 0
    for column in columns:
        width = max(map(len, column)) + _CELL_PADDING
        if width > room:
            groups.append([])
            room = _LINE_WIDTH
        groups[-1].append(column)
        room -= width
    return groups
