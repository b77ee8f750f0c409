"""The region of values for a tree's params in which its MTTF is one rational function.

Storm takes every formula for a rate to be positive, and every formula for a probability to be
neither 0 nor 1. Elsewhere the state space has other transitions, and the function may not hold.
"""

import operator
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from faultbridge.runtime.errors import InputError, LimitError, quoted
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import FaultTree, Kind, Node
from faultbridge.tree.validate import build_tree

Point = Mapping[str, Fraction]  # a value for each param

_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_MOST_BITS = 100_000  # of an exact value


@dataclass(frozen=True)
class RegionCondition:
    """The condition that a formula is positive, and below 1 if it is a probability."""

    formula: Formula
    is_probability: bool

    def __str__(self) -> str:
        return f"0 < {self.formula} < 1" if self.is_probability else f"{self.formula} > 0"

    def holds_at(self, point: Point) -> bool:
        """Whether the point meets the condition."""
        value = _value_at(self.formula, point)
        return 0 < value < 1 if self.is_probability else value > 0


def region_of(tree: FaultTree) -> Iterator[RegionCondition]:
    """The condition for each formula in a tree."""
    for node in tree.nodes.values():
        for attribute, formula in node.formulas:
            is_probability = attribute == "prob" or node.kind is Kind.PDEP
            yield RegionCondition(formula, is_probability)


def without_constant_formulas(tree: FaultTree) -> FaultTree:
    """The tree in which a formula such as `0*x` is its number, or its region could be empty.

    This is Schwartz and Zippel's identity test: a formula that is not constant has the same value
    at two random 64-bit points with a probability below 1e-15.
    """
    generator = random.Random(0)

    def random_point() -> Point:
        return {name: Fraction(generator.getrandbits(64)) for name in tree.parameters}

    points = [random_point(), random_point()]
    nodes = [_with_constants_filled_in(node, points) for node in tree.nodes.values()]
    return build_tree(tree.top, nodes, tree.parameters, tree.warnings)


def _with_constants_filled_in(node: Node, points: Sequence[Point]) -> Node:
    constants: dict[str, Any] = {}
    open_formulas = []
    for attribute, formula in node.formulas:
        try:
            values = {_value_at(formula, point) for point in points}
        except ZeroDivisionError:
            problem = f"{quoted(node.name)}: {quoted(str(formula))} divides by zero"
            raise InputError(problem, node.place) from None
        if len(values) == 1:
            constants[attribute] = values.pop()
        else:
            open_formulas.append((attribute, formula))
    return replace(node, **constants, formulas=tuple(open_formulas))


def _value_at(formula: Formula | Fraction, point: Point) -> Fraction:
    if isinstance(formula, Fraction):
        return formula
    if not formula.operands:  # a param
        return point[formula.op]
    operands = [_value_at(operand, point) for operand in formula.operands]
    value: Fraction = _OPERATIONS[formula.op](*operands)
    if value.numerator.bit_length() + value.denominator.bit_length() > _MOST_BITS:
        raise LimitError(f"the degree of {quoted(str(formula))} is too high")
    return value
