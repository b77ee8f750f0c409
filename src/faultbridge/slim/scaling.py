"""Exact fractions as whole numbers, since Storm has no real state variables and floats miss equalities."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from faultbridge.encode.expr import Expr, binary, const, floor, ite, operands_first, rebuild, var
from faultbridge.runtime.errors import InputError, Place

_EXACT = 2**53  # Storm computes in floating point


@dataclass(frozen=True)
class Scaled:
    """The number `expr / scale`, where `expr` is an integer of magnitude at most `size`; or a condition."""

    expr: Expr
    scale: int = 1
    size: int = 1

    def at(self, scale: int) -> Expr:
        """Its numerator at another scale, at which it is known to be whole."""
        ratio = Fraction(scale, self.scale)
        whole = binary("*", self.expr, const(ratio.numerator))
        return (
            whole if ratio.denominator == 1 else floor(binary("/", whole, const(ratio.denominator)))
        )


def scaled(
    roots: Iterable[Expr], variables: Mapping[str, tuple[int, int]], place: Place
) -> dict[Expr, Scaled]:
    """Every node below the roots over integers; `variables` gives each number's scale and greatest magnitude."""
    done: dict[Expr, Scaled] = {}
    for node in operands_first(roots):
        if node.type == "bool" and not node.args:
            done[node] = Scaled(node)
        elif node.op == "const":
            value = Fraction(node.value)
            done[node] = Scaled(const(value.numerator), value.denominator, abs(value.numerator))
        elif node.op == "var":
            done[node] = Scaled(var(node.value, "int"), *variables[node.value])
        else:
            done[node] = _operation(node.op, [done[arg] for arg in node.args])
        if max(done[node].size, done[node].scale) >= _EXACT:
            raise InputError(
                "the numbers of this model are too large or too fine to compute with exactly", place
            )
    return done


def _operation(op: str, args: list[Scaled]) -> Scaled:
    if op == "*":
        left, right = args
        return Scaled(
            binary(op, left.expr, right.expr), left.scale * right.scale, left.size * right.size
        )
    if op == "floor":
        return Scaled(args[0].at(1), 1, args[0].size)
    numbers = [arg for arg in args if arg.expr.type != "bool"]
    if not numbers:
        return Scaled(rebuild(op, [arg.expr for arg in args]))
    scale = lcm(*(number.scale for number in numbers))
    sizes = [number.size * (scale // number.scale) for number in numbers]
    left_, right_ = (number.at(scale) for number in numbers)
    expr = ite(args[0].expr, left_, right_) if op == "ite" else binary(op, left_, right_)
    return Scaled(expr, scale, sum(sizes) if op in "+-" else max(sizes))
