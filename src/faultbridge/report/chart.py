"""The reliability curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from matplotlib.ticker import MaxNLocator

from faultbridge.jobs.review.run import Curves
from faultbridge.report.drawing import BLUE, FAINT, INK, ORANGE, Drawing, Mark, Point, Text, line
from faultbridge.report.lettering import width_of

_WIDTH, _HEIGHT = 720, 250
_SMALL = 10.0
_GRID = "#e1e5ea"
_NOISE = 1e-9  # a smaller difference between two curves may come from the integration


@dataclass(frozen=True)
class _Series:
    name: str
    values: Sequence[float]
    colour: str
    dashes: tuple[float, ...] = ()


def reliability_chart(curves: Curves, has_strategy: bool) -> Drawing:
    """The curves, and beside them their distance from the last one, which is often too small to be seen."""
    best, worst = [1 - r.min for r in curves.fixed_order], [1 - r.max for r in curves.fixed_order]
    if has_strategy:
        series = [_Series("strategy", [1 - r.max for r in curves.reviewed], BLUE)]
        series += (
            [_Series("bound", [1 - value for value in curves.bound], INK, (1.5, 3))]
            if curves.bound
            else []
        )
        series.append(_Series("fixed order", worst, ORANGE, (6, 3)))
    elif best != worst:
        series = [
            _Series("best order of dependents", best, BLUE),
            _Series("worst order", worst, ORANGE, (6, 3)),
        ]
    else:
        series = [_Series("fixed order", worst, ORANGE)]
    gains = [
        replace(s, values=[value - base for value, base in zip(s.values, worst)]) for s in series
    ]
    panels = [("Reliability", series)]
    if any(abs(value) > _NOISE for s in gains for value in s.values):
        panels.append((f"Difference from the {series[-1].name}", gains))

    drawing, width = Drawing(_WIDTH, _HEIGHT + 22), _WIDTH / len(panels)
    for number, (title, own) in enumerate(panels):
        drawing.place(_panel(title, curves.times, own, width), (number * width, 0))
    left = 56.0
    for s in series:
        sample = _stroke([(left, _HEIGHT + 10), (left + 26, _HEIGHT + 10)], s)
        drawing.marks += [sample, Text((left + 32, _HEIGHT + 10), s.name, align=0)]
        left += 56 + width_of(s.name)
    return drawing


def _panel(
    title: str, times: Sequence[float], series: Sequence[_Series], width: float
) -> list[Mark]:
    values = [value for s in series for value in s.values]
    low, high = min(values), max(values)
    levels = _ticks(low, high) if high - low > _NOISE else _ticks(0, 1)
    captions = _captions(levels)
    left, right, top, bottom = (
        max(48, *(width_of(c, _SMALL) + 12 for c in captions)),
        width - 24,
        28,
        _HEIGHT - 34,
    )

    def at(time: float, value: float) -> Point:
        share = (value - levels[0]) / (levels[-1] - levels[0])
        return left + (right - left) * time / times[-1], bottom - (bottom - top) * share

    marks: list[Mark] = [
        Text((left, 12), title, 12, align=0),
        Text(((left + right) / 2, bottom + 26), "time", _SMALL),
    ]
    for level, caption in zip(levels, captions):
        y = at(0, level)[1]
        marks += [
            line((left, y), (right, y), stroke=_GRID),
            Text((left - 6, y), caption, _SMALL, FAINT, 1),
        ]
    for time in (times[-1] * step / 5 for step in range(6)):
        x = at(time, 0)[0]
        marks += [
            line((x, top), (x, bottom), stroke=_GRID),
            Text((x, bottom + 11), f"{time:g}", _SMALL, FAINT),
        ]
    return marks + [_stroke([at(*point) for point in zip(times, s.values)], s) for s in series]


def _stroke(points: Sequence[Point], series: _Series) -> Mark:
    return replace(line(*points, stroke=series.colour, width=1.8), dashes=series.dashes)


def _ticks(low: float, high: float) -> list[float]:
    noise = (high - low) * 1e-6  # must not cost a whole further step
    return [
        float(tick)
        for tick in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low + noise, high - noise)
    ]


def _captions(levels: Sequence[float]) -> list[str]:
    return [f"{round(level, 14) + 0.0:.11g}" for level in levels]
