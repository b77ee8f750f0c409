"""The MTTF as a rational function of a tree's params, and its sensitivities at a point."""

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from faultbridge.encode.tree import Reductions, encode
from faultbridge.measures.rational_function import RationalFunction, normalised
from faultbridge.measures.region import Point, RegionCondition
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, InternalError, LimitError, listed, quoted
from faultbridge.storm.parametric import DecisiveChoice, solve_parametric
from faultbridge.tree.semantics.system import System

_AGREEMENT = 1e-6  # relative, between the function and the numeric analysis
_USE_NUMBERS = "give every param a value with --set, without --symbolic"
_ON_THE_EDGE = "the point is on the edge of the region: its sensitivities are one-sided"
_OUTSIDE = (
    "the point is outside the function's region, and the function does not give the MTTF there: "
    "its sensitivities have no values"
)


@dataclass(frozen=True)
class SymbolicMttf:
    """The MTTF of a system as a `function`, with its partial derivative by each param.

    Unless the system `fails_surely`, its MTTF is infinite. The function is then the probability
    of ever failing, and there are no derivatives.
    """

    fails_surely: bool
    function: RationalFunction
    derivatives: Mapping[str, RationalFunction]


class SlopeAtPoint(NamedTuple):
    """The `value` of the MTTF's derivative by a param. Its `elasticity` is value * param / MTTF."""

    value: float
    elasticity: float | None


@dataclass(frozen=True)
class SlopesAtPoint:
    """The slope for each param that has one at a point, and what to know about them."""

    slopes: Mapping[str, SlopeAtPoint]
    warnings: tuple[str, ...]


def symbolic_mttf(
    system: System, parameters: tuple[str, ...], reductions: Reductions
) -> SymbolicMttf:
    """Have Storm solve a system as a whole, for a function of these params."""
    _check_exponential(system)
    encoding = encode(system, "given", reductions)
    sys.set_int_max_str_digits(0)  # long coefficients pass through text; a job has its own process
    names_in_model = [encoding.parameters.get(name) for name in parameters]
    solution = solve_parametric(encoding.model, names_in_model)
    if isinstance(solution, DecisiveChoice):
        dependents = dict.fromkeys(encoding.steps[number].name for number in solution.commands)
        raise InputError(
            f"the order in which the dependents {listed(dependents)} fail matters, so no single "
            f"function is the MTTF; use --semantics nddft, or {_USE_NUMBERS}"
        )
    function = normalised(solution.function, parameters)
    if not solution.fails_surely:
        return SymbolicMttf(fails_surely=False, function=function, derivatives={})
    progress.report("differentiating")
    derivatives = {name: function.derivative(name) for name in parameters}
    return SymbolicMttf(fails_surely=True, function=function, derivatives=derivatives)


def slopes_at(
    point: Point, mttf: SymbolicMttf, region: Iterable[RegionCondition], numeric_mttf: float
) -> SlopesAtPoint:
    """The derivatives at a point, provided that the function gives the `numeric_mttf` there."""
    is_inside = all(condition.holds_at(point) for condition in region)
    value = mttf.function.at(point) if mttf.fails_surely else math.inf
    if value is None or not math.isclose(_as_float(value), numeric_mttf, rel_tol=_AGREEMENT):
        if is_inside:
            raise InternalError(f"the function does not give the numeric MTTF {numeric_mttf:.12g}")
        return SlopesAtPoint(slopes={}, warnings=(_OUTSIDE,))
    if not mttf.fails_surely:
        return SlopesAtPoint(slopes={}, warnings=())
    slopes = {name: _slope(mttf.derivatives[name], name, point, value) for name in point}
    return SlopesAtPoint(slopes, warnings=() if is_inside else (_ON_THE_EDGE,))


def _slope(
    derivative: RationalFunction, parameter: str, point: Point, mttf: Fraction | float
) -> SlopeAtPoint:
    slope = derivative.at(point)
    assert slope is not None  # a derivative has no pole that the function lacks
    elasticity = _as_float(slope * point[parameter] / mttf) if mttf else None
    return SlopeAtPoint(_as_float(slope), elasticity)


def _check_exponential(system: System) -> None:
    for event in system.events:
        if event.distribution:
            cause = f"{quoted(event.name)} has a {event.distribution.name} lifetime"
            problem = f"{cause}, so the MTTF is no rational function"
            raise InputError(f"{problem}; {_USE_NUMBERS}", event.place)


def _as_float(number: Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        problem = "a sensitivity at this point is beyond 1e308"
        raise LimitError(f"{problem}; choose another unit of time") from None
