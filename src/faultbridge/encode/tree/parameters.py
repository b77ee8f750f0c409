"""The rates, probabilities and factors of a tree as expressions. Its params stay symbols."""

from fractions import Fraction
from typing import Literal

from faultbridge.encode.expr import REAL_ONE, Expr, binary, const, var
from faultbridge.encode.model import identifier
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import Node


class ModelParameters:
    """Translates the numbers of nodes, and gives each param that it meets an identifier."""

    def __init__(self) -> None:
        self.identifiers: dict[str, str] = {}

    def number(self, node: Node, attribute: Literal["rate", "dorm", "prob", "value"]) -> Expr:
        """An attribute of a node: its formula if it has one, and else its value."""
        formula = dict(node.formulas).get(attribute)
        if formula is None:
            return const(getattr(node, attribute))
        return self._translated(formula)

    def _translated(self, formula: Formula | Fraction) -> Expr:
        if isinstance(formula, Fraction):
            return const(formula)
        if not formula.operands:
            return self._parameter(formula.op)
        left, right = map(self._translated, formula.operands)
        if formula.op == "^":
            return _power(left, int(right.value))
        return binary(formula.op, left, right)

    def _parameter(self, name: str) -> Expr:
        if name not in self.identifiers:
            self.identifiers[name] = identifier("p", len(self.identifiers), name)
        return var(self.identifiers[name], "real")


def _power(base: Expr, exponent: int) -> Expr:
    """A whole power, by repeated multiplication or division."""
    op = "*" if exponent > 0 else "/"
    power = REAL_ONE
    for _ in range(abs(exponent)):
        power = binary(op, power, base)
    return power
