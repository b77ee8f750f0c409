"""The points in time at which curves, such as the unreliability, are computed.

Time is cut into panels that grow geometrically. So every time scale gets the same relative
accuracy, and the cost grows only with the logarithm of the spread of the rates. Within a panel
the points are those of Radau collocation. The error is estimated by halving the panels.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultbridge.measures.radau import STAGES, radau_method, solve_decay
from faultbridge.measures.radau import Floats as Floats
from faultbridge.runtime.errors import LimitError

# Two grids, one twice as fine as the other, have to agree this well, relatively.
ACCURACY = 1e-7

# After this many mean lives, the probability of still working is below 1e-24.
MEAN_LIVES = 60

_MOST_GRIDS = 10
_NEGLIGIBLE_SHARE = 0.1
_TINY = 1e-300  # just above the doubles that have lost digits to underflow
_FIRST_PANEL = 1 / 16  # of the shortest time scale, on the coarsest grid


class TimeScales(NamedTuple):
    """When a curve changes: no faster than at `highest_rate`, and no longer after `end`."""

    highest_rate: float
    end: float


@dataclass(frozen=True)
class Grid:
    """Time 0, and then `STAGES` points in each panel between two neighbouring `borders`.

    A *curve* is an array with a value for each of these points, along its last axis.
    """

    borders: tuple[float, ...]

    @cached_property
    def times(self) -> Floats:
        """The time of each point."""
        panel_starts = np.array(self.borders[:-1])
        within_panels = self._widths[:, None] * radau_method().points
        return np.append(0.0, panel_starts[:, None] + within_panels)

    @cached_property
    def weights(self) -> Floats:
        """The quadrature weights: the integral of a curve is `curve @ weights`."""
        return np.append(0.0, self._widths[:, None] * radau_method().weights)

    @cached_property
    def _widths(self) -> Floats:
        return np.diff(self.borders)

    def index(self, border: float) -> int:
        """The number of the point that lies on one of the borders."""
        return STAGES * bisect_left(self.borders, border)

    def interpolated(self, curves: Floats, times: Floats) -> Floats:
        """Some curves at any times within the grid, by the polynomial of each time's panel."""
        last_panel = len(self._widths) - 1
        panel = np.clip(np.searchsorted(self.borders, times) - 1, 0, last_panel)
        within_panel = (times - np.array(self.borders)[panel]) / self._widths[panel]
        knots = np.append(0.0, radau_method().points)
        values = np.zeros((*curves.shape[:-1], len(times)))
        for number, knot in enumerate(knots):
            others = np.delete(knots, number)
            lagrange = np.prod((within_panel[:, None] - others) / (knot - others), axis=1)
            values += curves[..., STAGES * panel + number] * lagrange
        return values

    def solve(self, rates: Floats, start: Floats, inflow: Floats) -> Floats:
        """For each row, the curve y with y' = inflow - rate * y and y(0) = start."""
        count = len(rates)
        inflow_by_panel = inflow[:, 1:].reshape(count, -1, STAGES)
        solution = solve_decay(self._widths, rates, start, inflow_by_panel)
        return np.concatenate([start[:, None], solution.reshape(count, -1)], axis=1)


def geometric_grid(first: float, last: float, per_octave: int, stops: Sequence[float] = ()) -> Grid:
    """A grid from 0 to `last` or beyond, whose first panel ends at `first` or before.

    Each doubling of time has `per_octave` panels, and each of the `stops` is a border too.
    """
    lowest_octave = math.floor(math.log2(first))
    highest_octave = max(math.ceil(math.log2(last)), lowest_octave)
    steps = np.arange(lowest_octave * per_octave, highest_octave * per_octave + 1)
    borders = 2.0 ** (steps / per_octave)
    return Grid(tuple(sorted({0.0, *borders.tolist(), *stops})))


def finer_grids(scales: Sequence[TimeScales], stops: Sequence[float] = ()) -> Iterator[Grid]:
    """Ever finer grids for a product of curves that have these `scales`.

    They reach to the last of the `stops`, or without any until nothing changes any more.
    """
    total_rate = sum(scale.highest_rate for scale in scales) or 1.0
    positive_stops = [stop for stop in stops if stop]
    first = min([1 / total_rate, *positive_stops]) * _FIRST_PANEL
    last = max(stops) if stops else max(scale.end for scale in scales)
    for refinement in range(_MOST_GRIDS):
        # The first panel shrinks faster than the others, since a curve such as Weibull's is not
        # smooth at time 0.
        first_border = max(first / 4**refinement, _TINY)
        yield geometric_grid(first_border, max(last, first), 2**refinement, stops)


def converged(
    values_on: Callable[[Grid], Floats], grids: Iterable[Grid], accuracy: float = ACCURACY
) -> list[float]:
    """The values on the first of the grids on which they agree with those on the one before."""
    previous = None
    for grid in grids:
        current = values_on(grid)
        if previous is not None and np.allclose(previous, current, rtol=accuracy, atol=_TINY):
            return [float(value) for value in current]
        previous = current
    raise not_converged(accuracy)


def curves_at(
    curves_on: Callable[[Grid], Floats], scales: TimeScales, times: Floats, accuracy: float
) -> Floats:
    """Some curves at these times, from the first grid on which they are within `allowed_error`."""
    previous = None
    for grid in finer_grids([scales], times.tolist()):
        points = [grid.index(time) for time in times]
        curves = curves_on(grid)
        current = curves[:, points]
        areas = np.maximum.accumulate(curves * grid.times, axis=1)[:, points]
        allowed = allowed_error(current, areas, times, accuracy)
        if previous is not None and np.all(np.abs(current - previous) <= allowed):
            return current
        previous = current
    raise not_converged(accuracy)


def allowed_error(values: Floats, areas: Floats, times: Floats, accuracy: float) -> Floats:
    """How far the values of a curve may be off: by a relative `accuracy`, or more in its tail.

    `areas` has the greatest product of time and value up to each time. A value whose own product is
    far below that adds nothing to the MTTF.
    """
    negligible = _NEGLIGIBLE_SHARE * areas / np.maximum(times, _TINY)
    return accuracy * np.maximum(values, negligible) + _TINY


def not_converged(accuracy: float) -> LimitError:
    """The error for an integration that has used up its finest grid."""
    return LimitError(f"the integration did not reach a relative accuracy of {accuracy:g}")
