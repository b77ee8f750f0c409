"""What an experiment hands back, and its Markdown, which is padded to be read in a terminal too."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Panel:
    """One plot with a logarithmic y-axis. A series maps x to y; one that is `apart` has no line."""

    quantity: str
    series: Mapping[str, Mapping[int, float]]
    title: str = ""
    apart: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figure:
    """Rows of plots over the same x-axis."""

    file: str
    axis: str
    panels: Sequence[Sequence[Panel]]


@dataclass(frozen=True)
class Section:
    """A table of a paper, or the numbers behind a figure. A cell that is None stays empty."""

    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str
    figure: Figure | None = None

    def markdown(self) -> str:
        """The title, the table, the note and the figure."""
        blocks = [f"## {self.title}", self._table(), textwrap.fill(self.note, 120)]
        if self.figure:
            blocks.append(f"![{self.title}]({self.figure.file})")
        return "\n\n".join(blocks) + "\n"

    def _table(self) -> str:
        """The first column is aligned to the left, and the numbers to the right."""
        cells = [[_cell(value) for value in row] for row in (self.heads, *self.rows)]
        name_width, *widths = (max(3, *map(len, column)) for column in zip(*cells, strict=True))
        cells.insert(1, ["-" * name_width, *("-" * (width - 1) + ":" for width in widths)])
        lines = []
        for name, *numbers in cells:
            padded = [name.ljust(name_width), *map(str.rjust, numbers, widths)]
            lines.append(f"| {' | '.join(padded)} |")
        return "\n".join(lines)


def _cell(value: object) -> str:
    if value is None:
        return ""
    return f"{value:,}" if isinstance(value, int) else str(value)
