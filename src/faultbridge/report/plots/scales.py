"""Linear and logarithmic axes for the plots of a sweep."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axis import Axis

from faultbridge.report.plots.figures import PLAIN_NUMBER

_LOGARITHMIC_FROM_RATIO = 50


def needs_log_scale(values: Iterable[float]) -> bool:
    """Whether the values, apart from NaNs, are positive and too far apart for a linear scale."""
    known = [value for value in values if not math.isnan(value)]
    if not known or min(known) <= 0:
        return False
    return max(known) >= _LOGARITHMIC_FROM_RATIO * min(known)


def is_logarithmic_grid(values: Sequence[float]) -> bool:
    """The same for a param's ascending values. Even steps stay linear, however many there are."""
    first_step = values[1] - values[0]
    last_step = values[-1] - values[-2]
    return last_step > 2 * first_step and needs_log_scale(values)


def cell_edges(values: Sequence[float]) -> list[float]:
    """The edges of the cells around a param's ascending values: halfway between, on their scale.

    >>> cell_edges([1, 2, 3])
    [0.5, 1.5, 2.5, 3.5]
    """
    is_logarithmic = is_logarithmic_grid(values)
    centres = np.log(values) if is_logarithmic else np.array(values)
    inner = (centres[:-1] + centres[1:]) / 2
    first = 2 * centres[0] - inner[0]
    last = 2 * centres[-1] - inner[-1]
    edges = np.array([first, *inner, last])
    return [float(edge) for edge in (np.exp(edges) if is_logarithmic else edges)]


def label_log_scale(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers. Its usual labels are formulas, which are off."""
    axis.set_major_formatter(PLAIN_NUMBER)
    axis.set_minor_formatter("")
