"""An expression as the JSON value that JANI has for it."""

from collections.abc import MutableMapping
from fractions import Fraction
from typing import Any

from faultbridge.encode.expr import Expr
from faultbridge.tree.decimals import short_decimal

# The operators that JANI spells differently.
_OPERATORS = {"not": "¬", "and": "∧", "or": "∨", "<=": "≤", "mod": "%"}
# Large whole numbers are written as digits in this base, each of which a double holds exactly.
_BASE = 10**9


def jani_expr(node: Expr, written: MutableMapping[Expr, Any] | None = None) -> Any:
    """The JSON value of an expression.

    `written` holds the value, the name of a temporary or the call of a function, for subexpressions
    that were met before. It is added to.
    """
    if not node.args:
        is_real_constant = node.op == "const" and node.type == "real"
        return _real(node.value) if is_real_constant else node.value
    if written is None:
        written = {}
    if node not in written:
        operands = [jani_expr(arg, written) for arg in node.args]
        written[node] = _operation(_OPERATORS.get(node.op, node.op), operands)
    return written[node]


def _operation(op: str, operands: list[Any]) -> Any:
    if op == "ite":
        condition, then, otherwise = operands
        return {"op": "ite", "if": condition, "then": then, "else": otherwise}
    if len(operands) == 1:
        return {"op": op, "exp": operands[0]}
    return _balanced(op, operands)


def _balanced(op: str, operands: list[Any]) -> Any:
    """A balanced tree over the operands, since an operator of JANI takes only two."""
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    left = _balanced(op, operands[:half])
    right = _balanced(op, operands[half:])
    return {"op": op, "left": left, "right": right}


def _real(number: Fraction) -> Any:
    """A JSON number if no reader can round it to another decimal, and else an exact quotient."""
    decimal = short_decimal(number)
    if decimal:
        return float(decimal)
    return {"op": "/", "left": _whole(number.numerator), "right": _whole(number.denominator)}


def _whole(number: int) -> Any:
    """A whole number of any size, written with reals because Storm's integers have 64 bits."""
    if abs(number) < _BASE:
        return float(number)
    high, low = divmod(number, _BASE)
    shifted = {"op": "*", "left": _whole(high), "right": float(_BASE)}
    if low == 0:
        return shifted
    return {"op": "+", "left": shifted, "right": float(low)}
