"""Variables that need not be part of the state: constant ones, and write-only data."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from faultbridge.encode.expr import FALSE, Expr, substitute
from faultbridge.slim.steps import GuardedStep, expressions_in
from faultbridge.slim.variables import StateVariable, variables_in


def constant_variables(
    steps: Iterable[GuardedStep], initial: Mapping[str, Expr]
) -> dict[str, Expr]:
    """The variables that no step sets to anything but their first value, each with that value."""
    constants = dict(initial)
    for step in steps:
        for name, value in step.updates.items():
            if value is not initial[name]:
                constants.pop(name, None)
    return constants


def with_constants_replaced(
    steps: Iterable[GuardedStep], constants: Mapping[str, Expr]
) -> list[GuardedStep]:
    """The steps with values in place of constant variables, less those that then never fire."""
    simplified = []
    for step in without_updates_of(constants, steps):
        guard, *values = substitute([step.guard, *step.updates.values()], constants)
        if guard is not FALSE:
            simplified.append(GuardedStep(step.labels, guard, dict(zip(step.updates, values))))
    return simplified


def write_only_data(
    variables: Iterable[StateVariable], steps: Sequence[GuardedStep], observed: Iterable[Expr]
) -> list[StateVariable]:
    """The data that no step and nothing `observed` reads, and that is only set to one constant.

    Such writes commute, so leaving them out hides no dependence between transitions.
    Data that is set to different values must stay: it makes the two transitions dependent.
    """
    read = variables_in(*observed, *expressions_in(steps))
    assigned_values = defaultdict(set)
    for step in steps:
        for name, value in step.updates.items():
            assigned_values[name].add(value)
    unread = [data for data in variables if data.kind != "mode" and data.name not in read]
    return [data for data in unread if _is_one_constant(assigned_values[data.name])]


def without_updates_of(names: Container[str], steps: Iterable[GuardedStep]) -> list[GuardedStep]:
    """The steps without their assignments to the named variables."""
    remaining = []
    for step in steps:
        updates = {name: value for name, value in step.updates.items() if name not in names}
        remaining.append(replace(step, updates=updates))
    return remaining


def _is_one_constant(values: set[Expr]) -> bool:
    return len(values) == 1 and next(iter(values)).op == "const"
