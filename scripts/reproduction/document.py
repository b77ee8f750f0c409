"""What an experiment hands back, and its Markdown, which is padded to be read in a terminal too."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Panel:
    """One plot with a logarithmic y-axis. Each series maps x to y; those that are `apart` get no line."""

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
    """One table of a paper, or the numbers behind one of its figures. A cell that is None stays empty."""

    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str
    figure: Figure | None = None

    def markdown(self) -> str:
        cells = [[_cell(value) for value in row] for row in (self.heads, *self.rows)]
        first, *widths = (max(3, *map(len, column)) for column in zip(*cells, strict=True))
        cells.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
        lines = [
            f"| {' | '.join([name.ljust(first), *map(str.rjust, rest, widths)])} |"
            for name, *rest in cells
        ]
        picture = [f"![{self.title}]({self.figure.file})"] if self.figure else []
        return (
            "\n\n".join(
                [f"## {self.title}", "\n".join(lines), textwrap.fill(self.note, 120), *picture]
            )
            + "\n"
        )


def _cell(value: object) -> str:
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)
