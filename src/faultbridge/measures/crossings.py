"""The stretches of time in which one lifetime is more likely to have ended than another."""

from collections.abc import Callable
from itertools import groupby, islice
from math import inf
from typing import NamedTuple

import numpy as np

from faultbridge.measures.arithmetic import FAILED
from faultbridge.measures.composition import Composition
from faultbridge.measures.grid import Floats

# One unreliability is above another if it is so by this fraction, and by more than the error.
LEAST_EXCESS = 1e-6
_MARGIN_ON_ERROR = 10
_LEAST_UNRELIABILITY = 1e-30  # smaller ones are not compared
_EARLIEST = 1 / 256  # of the shortest time scale; before that, the curves are powers of the time
_TIMES_PER_DOUBLING = 8
_COSTLY_TIMES_PER_DOUBLING = 1
_TIMES_IN_A_REFINEMENT = 8
_REFINEMENTS = 2


class Excess(NamedTuple):
    """A stretch of time in which an `unreliability` is above the `other` one.

    The two figures are those at the `worst_time`, when they lie farthest apart.
    """

    start: float
    end: float
    worst_time: float
    unreliability: float
    other: float


class _Readings(NamedTuple):
    """An unreliability at some times, and how far each figure may be off."""

    values: Floats
    errors: Floats


_Curve = Callable[[Floats], _Readings]


def stretches_above(one: Composition, other: Composition) -> list[Excess]:
    """Where the unreliability of `one` is above that of `other`.

    The curves are scanned at times that grow geometrically, so a very short stretch may be missed.
    """
    times = _times_to_scan(one, other)
    curves = (_curve_of(one), _curve_of(other))
    first, second = (curve(times) for curve in curves)
    difference = first.values - second.values
    noise = _MARGIN_ON_ERROR * (first.errors + second.errors) + _LEAST_UNRELIABILITY
    is_clear = np.abs(difference) > noise + LEAST_EXCESS * np.minimum(first.values, second.values)

    clear_points = np.flatnonzero(is_clear).tolist()
    runs = [list(run) for _, run in groupby(clear_points, key=lambda point: difference[point] > 0)]
    crossings = [_crossing(*curves, times[a[-1]], times[b[0]]) for a, b in zip(runs, runs[1:])]
    stretches = []
    for run, start, end in zip(runs, [0.0, *crossings], [*crossings, inf]):
        if difference[run[0]] > 0:
            worst = max(run, key=lambda point: difference[point])
            figures = (times[worst], first.values[worst], second.values[worst])
            stretches.append(Excess(start, end, *map(float, figures)))
    return stretches


def _times_to_scan(one: Composition, other: Composition) -> Floats:
    """Time 0, and then round times until nothing changes any more."""
    highest_rate = max(one.time_scales.highest_rate, other.time_scales.highest_rate)
    if not highest_rate:
        return np.zeros(1)
    first = _EARLIEST / highest_rate
    last = max(one.time_scales.end, other.time_scales.end, 2 * first)
    is_costly = one.is_costly_at_each_time or other.is_costly_at_each_time
    density = _COSTLY_TIMES_PER_DOUBLING if is_costly else _TIMES_PER_DOUBLING
    times = np.geomspace(first, last, int(density * np.log2(last / first)) + 2)
    return np.array([0.0, *(float(f"{time:.3g}") for time in times)])


def _curve_of(lifetime: Composition) -> _Curve:
    """Where the whole curve is cheap it is interpolated, and a coarser grid tells the error."""

    def computed(times: Floats) -> _Readings:
        values = lifetime.at(times, "max")[FAILED]
        return _Readings(values, lifetime.accuracy * values)

    if lifetime.is_costly_at_each_time or not lifetime.time_scales.end:
        return computed
    grids = list(islice(lifetime.grids(), 2))
    on_grids = [lifetime.unreliability_curve(grid, "max") for grid in grids]

    def interpolated(times: Floats) -> _Readings:
        within = np.minimum(times, grids[0].borders[-1])
        coarse, fine = (grid.interpolated(curve, within) for grid, curve in zip(grids, on_grids))
        return _Readings(fine, np.abs(fine - coarse))

    return interpolated


def _crossing(one: _Curve, other: _Curve, before: float, after: float) -> float:
    """The time at which two curves cross, given a time on either side."""
    for _ in range(_REFINEMENTS):
        times = np.linspace(before, after, _TIMES_IN_A_REFINEMENT)
        difference = one(times).values - other(times).values
        has_crossed = difference * difference[0] <= 0
        later = int(has_crossed[1:].argmax()) + 1
        before, after = times[later - 1], times[later]
    at_before, at_after = np.abs(difference[later - 1 : later + 1])
    share = at_before / (at_before + at_after) if at_before else 0.0
    return float(before + share * (after - before))
