"""One exponential event that stands for everything outside a module.

A module's best claims depend on how long the rest of the system lets it matter: a spare is not
saved for a time at which the system has failed anyway.

The system's MTTF is linear in the module's survival curve S(t). It is a constant plus the integral
of w(t) S(t), where w(t) is the module's Birnbaum importance: the probability that the system works
at t if and only if the module does. For a module in series with an exponential event, w(t) is
exp(-rate t). The rate is chosen so that both weights give S(t) the same mean time.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from faultbridge.measures.grid import Floats, Grid
from faultbridge.measures.lifetime import Lifetime
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.tree.model import Event, Gate, Kind, Node
from faultbridge.tree.semantics.system import System

# The importance is a difference of two probabilities, so anything smaller is rounding.
_LEAST_IMPORTANCE = 1e-14
# The rate is sought between these multiples of 1 / the mean time, to this relative precision.
_SLOWEST = 1e-9
_FASTEST = 1e3
_PRECISION = 1e-6
# The rate is rounded, so that the last digits of an integration do not change a recovery file.
_DIGITS = 3


def rest_of_system_rate(lifetime: Lifetime, module: str) -> Fraction:
    """The rate of the event that stands for the rest, around the part with the output `module`.

    It is 0 if there is no rest, if the system may never fail, or if the rest does not make the
    module's early life count more than its late life.
    """
    if lifetime.is_one_part or lifetime.mttf() == math.inf:
        return Fraction(0)
    grid = next(lifetime.grids())
    survival = np.maximum(lifetime.block_reliability(module, grid, "max"), 0) * grid.weights
    weighted_mean = _mean_time(grid, survival * _birnbaum_importance(lifetime, module, grid))
    plain_mean = _mean_time(grid, survival)
    if weighted_mean == 0 or weighted_mean >= plain_mean * (1 - _SLOWEST):
        return Fraction(0)
    rate = _rate_with_mean_time(weighted_mean, grid, survival)
    return Fraction(f"{rate:.{_DIGITS}g}")


def rate_of_the_others(lifetime: Lifetime, parts: int) -> Fraction:
    """The rate of the rest around one of this many coupled parts, if all are in series and alike.

    Their importances are not known, since they are not independent.
    """
    if lifetime.mttf() == math.inf:
        return Fraction(0)
    grid = next(lifetime.grids())
    mean_time = _mean_time(grid, lifetime.reliability_curve(grid, "max") * grid.weights)
    return Fraction(f"{(1 - 1 / parts) / mean_time:.{_DIGITS}g}") if mean_time else Fraction(0)


def with_rest_of_system(module: System, rate: Fraction) -> System:
    """A module in series with an exponential event of this rate."""
    if rate == 0:
        return module
    rest = Event(f"{INTERNAL}the rest of the system", rate, dorm=Fraction(1))
    top = Gate(f"{INTERNAL}top", Kind.OR, (module.outputs[0], rest.name))
    nodes: dict[str, Node] = {**module.nodes, rest.name: rest, top.name: top}
    return replace(module, nodes=nodes, outputs=(top.name,))


def _birnbaum_importance(lifetime: Lifetime, module: str, grid: Grid) -> Floats:
    """The module's Birnbaum importance over time, with mere rounding set to 0."""
    importance = lifetime.birnbaum_curve(module, grid, "max")
    return np.where(importance > _LEAST_IMPORTANCE, importance, 0)


def _mean_time(grid: Grid, masses: Floats) -> float:
    """The mean of the grid's times with a mass at each; 0 if there is no mass."""
    total = masses.sum()
    return float(masses @ grid.times / total) if total > 0 else 0.0


def _rate_with_mean_time(wanted: float, grid: Grid, survival: Floats) -> float:
    """The rate at which exp(-rate t) `survival` has the `wanted` mean time, by bisection."""
    low = _SLOWEST / wanted
    high = _FASTEST / wanted
    while high > low * (1 + _PRECISION):
        middle = math.sqrt(low) * math.sqrt(high)  # the product itself could overflow
        if _mean_time(grid, survival * np.exp(-middle * grid.times)) > wanted:
            low = middle
        else:
            high = middle
    return high
