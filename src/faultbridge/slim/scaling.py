"""Expressions over exact fractions rewritten over integers, as in fixed-point arithmetic.

Storm has no real state variables, and floating point would miss an equality such as
`0.1 + 0.2 = 0.3`. So every number becomes an integer numerator over a constant denominator.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from faultbridge.encode.expr import Expr, binary, const, floor, ite, operands_first, rebuild
from faultbridge.runtime.errors import InputError, Place

_LARGEST_EXACT = 2**53  # Storm evaluates in floating point, which holds integers up to here


@dataclass(frozen=True)
class ScaledExpr:
    """The number `expr / scale`, where `expr` is an integer no further from 0 than `magnitude`.

    A condition is held in the same way. Its `expr` is the condition itself.
    """

    expr: Expr
    scale: int = 1
    magnitude: int = 1

    def at_scale(self, scale: int) -> Expr:
        """Its numerator over another denominator, rounded down if that is not whole."""
        ratio = Fraction(scale, self.scale)
        multiplied = binary("*", self.expr, const(ratio.numerator))
        if ratio.denominator == 1:
            return multiplied
        return floor(binary("/", multiplied, const(ratio.denominator)))


def scale_expressions(
    roots: Iterable[Expr], variables: Mapping[str, ScaledExpr], place: Place
) -> dict[Expr, ScaledExpr]:
    """The integer form of the roots and all their operands, given that of the numeric variables."""
    scaled: dict[Expr, ScaledExpr] = {}
    for node in operands_first(roots):
        if node.args:
            result = _scaled_operation(node.op, [scaled[operand] for operand in node.args])
        else:
            result = _scaled_leaf(node, variables)
        if max(result.magnitude, result.scale) >= _LARGEST_EXACT:
            problem = "the numbers of this model are too large or too fine to compute with exactly"
            raise InputError(problem, place)
        scaled[node] = result
    return scaled


def _scaled_leaf(leaf: Expr, variables: Mapping[str, ScaledExpr]) -> ScaledExpr:
    if leaf.type == "bool":
        return ScaledExpr(leaf)
    if leaf.op == "var":
        return variables[leaf.value]
    value = Fraction(leaf.value)
    return ScaledExpr(const(value.numerator), value.denominator, abs(value.numerator))


def _scaled_operation(op: str, operands: list[ScaledExpr]) -> ScaledExpr:
    if op == "*":
        left, right = operands
        numerator = binary("*", left.expr, right.expr)
        return ScaledExpr(numerator, left.scale * right.scale, left.magnitude * right.magnitude)
    if op == "floor":
        [number] = operands
        return ScaledExpr(number.at_scale(1), 1, number.magnitude)
    if all(operand.expr.type == "bool" for operand in operands):
        return ScaledExpr(rebuild(op, [operand.expr for operand in operands]))
    return _at_common_scale(op, operands)


def _at_common_scale(op: str, operands: list[ScaledExpr]) -> ScaledExpr:
    """A sum, a difference, a comparison of two numbers or a choice between them."""
    left, right = operands[-2:]
    scale = lcm(left.scale, right.scale)
    if op == "ite":
        condition = operands[0].expr
        expr = ite(condition, left.at_scale(scale), right.at_scale(scale))
    else:
        expr = binary(op, left.at_scale(scale), right.at_scale(scale))
    magnitudes = [number.magnitude * (scale // number.scale) for number in (left, right)]
    magnitude = sum(magnitudes) if op in ("+", "-") else max(magnitudes)
    return ScaledExpr(expr, scale, magnitude)
