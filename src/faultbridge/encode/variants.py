"""One model for many variants that differ only in the values of their parameters.

Storm takes some milliseconds to start on a model, however small. So many small ones are built as
one, in which a run first picks its variant.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from faultbridge.encode.expr import (
    FALSE,
    ONE,
    REAL_ONE,
    Expr,
    all_of,
    binary,
    const,
    equals,
    ite,
    substitute,
)
from faultbridge.encode.model import Branch, Command, Model, Variable


class VariantModel(NamedTuple):
    """The model of all variants, with the `number` of the variant that a state belongs to.

    That is -1 while it is being picked. Where `is_initial` holds, the variant's own run starts.
    """

    model: Model
    number: Expr
    is_initial: Expr


def with_variants(
    model: Model, values: Mapping[str, Sequence[Fraction]], count: int
) -> VariantModel:
    """The variants of a model whose parameters stand only in rates. Each has `count` `values`."""
    variant = Variable("variant", 0, bounds=(0, count - 1))
    picking = Variable("picking", True)
    tables = {name: _looked_up(variant.expr, numbers, 0) for name, numbers in values.items()}
    commands = []
    for command in model.commands:
        rate = None if command.rate is None else substitute([command.rate], tables)[0]
        commands.append(replace(command, guard=~picking.expr & command.guard, rate=rate))

    this_one = Branch({picking.name: FALSE})
    next_one = Branch({variant.name: binary("+", variant.expr, ONE)})
    has_next = binary("<", variant.expr, const(count - 1))
    commands.append(Command("pick this variant", picking.expr, (this_one,), REAL_ONE))
    commands.append(Command("go on to the next", picking.expr & has_next, (next_one,), REAL_ONE))
    variables = (*model.variables, variant, picking)
    return VariantModel(
        replace(model, variables=variables, commands=tuple(commands), parameters=()),
        number=ite(picking.expr, const(-1), variant.expr),
        is_initial=all_of(map(_has_initial_value, model.variables)),
    )


def _looked_up(position: Expr, numbers: Sequence[Fraction], first: int) -> Expr:
    """The number at a position, by bisection. The `numbers` start at the position `first`."""
    if len(numbers) == 1:
        return const(numbers[0])
    half = len(numbers) // 2
    lower = _looked_up(position, numbers[:half], first)
    upper = _looked_up(position, numbers[half:], first + half)
    return ite(binary("<", position, const(first + half)), lower, upper)


def _has_initial_value(variable: Variable) -> Expr:
    if variable.bounds:
        return equals(variable.expr, variable.initial)
    return variable.expr if variable.initial else ~variable.expr
