"""The MTTF of a reliability that can be computed at any time, from as few times as will do.

Time is written as t = scale * exp(s - exp(-s)). The integrand then vanishes doubly exponentially at
both ends, and the trapezoidal rule in s converges exponentially (Takahasi and Mori, "Double
exponential formulas for numerical integration", 1974). Halving the step keeps all earlier times.
"""

import math
from collections.abc import Callable

import numpy as np

from faultbridge.measures.grid import Floats, TimeScales, not_converged

_FIRST_S = -3.5  # where t is below 1e-15 of the scale
_FIRST_STEP = 0.25
_MOST_HALVINGS = 14
_SHARE_OF_ERROR_FOR_FLAT_STRETCHES = 1 / 30


def mean_life(
    reliability: Callable[[Floats], Floats], scales: TimeScales, accuracy: float
) -> float:
    """The integral of a falling curve over all time, to a relative `accuracy`."""
    log_scale = -math.log(scales.highest_rate)
    last_s = max(math.log(scales.end) - log_scale, 0) + 1

    def time_and_slope(s: Floats) -> tuple[Floats, Floats]:
        times = np.exp(log_scale + s - np.exp(-s))
        return times, times * (1 + np.exp(-s))

    step = _FIRST_STEP
    times, slopes = time_and_slope(np.arange(_FIRST_S, last_s + step, step))
    values = reliability(times)
    coarser = 2 * step * float(values[::2] @ slopes[::2])
    integral = step * float(values @ slopes)
    for _ in range(_MOST_HALVINGS):
        if abs(integral - coarser) <= accuracy * integral:
            return integral
        times, slopes = time_and_slope(_FIRST_S + step * (np.arange(len(values) - 1) + 0.5))
        step /= 2
        # The curve falls, so between two nearly equal values it needs no other.
        between = (values[:-1] + values[1:]) / 2
        doubt = np.abs(np.diff(values)) * slopes * step
        matters = doubt * len(doubt) > _SHARE_OF_ERROR_FOR_FLAT_STRETCHES * accuracy * integral
        between[matters] = reliability(times[matters])
        coarser, integral = integral, integral / 2 + step * float(between @ slopes)
        values = np.insert(values, np.arange(1, len(values)), between)
    raise not_converged(accuracy)
