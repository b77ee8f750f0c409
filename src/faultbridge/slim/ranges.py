"""Declared ranges: no step may leave one, and a model in which one would is in error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from faultbridge.encode.expr import TRUE, Expr, any_of
from faultbridge.runtime.errors import InputError, Place, quoted
from faultbridge.slim.data import DataModel
from faultbridge.slim.instances import DataElement
from faultbridge.slim.steps import GuardedStep
from faultbridge.slim.variables import LARGEST_NUMBER, DeclaredRange, declared_range


@dataclass(frozen=True)
class RangeCheck:
    """The model has the `problem` if a reachable state satisfies `condition`."""

    condition: Expr
    problem: str
    place: Place


def kept_in_range(steps: Sequence[GuardedStep], data: DataModel) -> list[GuardedStep]:
    """The steps, each disabled wherever it would take a variable out of its range."""
    ranges = {variable.name: variable.bounds for variable in data.stored.values()}
    guarded = []
    for step in steps:
        guard = step.guard
        for name, value in step.updates.items():
            if bounds := ranges.get(name):
                guard &= bounds.holds(value)
        guarded.append(replace(step, guard=guard))
    return guarded


def range_checks(
    steps: Sequence[GuardedStep], data: DataModel, initial: Mapping[str, Expr]
) -> list[RangeCheck]:
    """For each port or data with a range, the check that it stays in it under these steps."""
    checks = []
    for element in data.elements:
        if bounds := declared_range(element, data.literals):
            checks.append(_range_check(element, bounds, steps, data, initial))
    return checks


def _range_check(
    element: DataElement,
    bounds: DeclaredRange,
    steps: Sequence[GuardedStep],
    data: DataModel,
    initial: Mapping[str, Expr],
) -> RangeCheck:
    place = element.declared.name.place
    if max(abs(bounds.low), abs(bounds.high)) >= LARGEST_NUMBER:
        raise InputError(f"the range of {quoted(element.path)} must lie within ±2^31", place)
    problem = f"{quoted(element.path)} leaves its range [{bounds.low} .. {bounds.high}]"
    if element not in data.stored:
        return RangeCheck(~bounds.holds(data.values.read(element, place)), problem, place)
    name = data.stored[element].name
    if bounds.holds(initial[name]) is not TRUE:
        raise InputError(problem, place)
    assigning = [step for step in steps if name in step.updates]
    would_leave = any_of(step.guard & ~bounds.holds(step.updates[name]) for step in assigning)
    return RangeCheck(would_leave, problem, place)
