"""The MTTF as a rational function of a tree's params, with its sensitivities."""

import math
import operator
import random
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from faultbridge.encode.tree import encode
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import json_number
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import (
    FaultbridgeError,
    InputError,
    LimitError,
    Place,
    listed,
    quoted,
)
from faultbridge.runtime.files import Source
from faultbridge.storm import parametric
from faultbridge.storm.parametric import Polynomial, Quotient
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formula import Formula, parse_number
from faultbridge.tree.model import FaultTree, Kind, Node
from faultbridge.tree.validate import build_tree

_OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
_MOST_BITS = 100_000
_AGREEMENT = 1e-6  # between the function and the numeric analysis
_LONGEST_SUM = 200  # Python's compiler recurses once for each term, so longer sums are bracketed


@dataclass(frozen=True)
class Sensitivity:
    """The partial derivative of the MTTF by one param; at a point also its value, and that times param over MTTF."""

    parameter: str
    derivative: str
    value: float | None = None
    elasticity: float | None = None

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        numbers = {"value": self.value, "elasticity": self.elasticity}
        known = {key: json_number(number) for key, number in numbers.items() if number is not None}
        return {"parameter": self.parameter, "derivative": self.derivative, **known}


@dataclass(frozen=True)
class SymbolicResult:
    """Functions as Python text with `^` for `**`. They hold where all conditions of `region` do.

    Where the top may never fail, `mttf` is "inf" and has no sensitivities. `failure_probability` is that of failing.
    """

    mttf: str
    failure_probability: str
    region: tuple[str, ...]
    sensitivities: tuple[Sensitivity, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        symbolic = {
            "mttf": self.mttf,
            "failure_probability": self.failure_probability,
            "region": list(self.region),
            "sensitivities": [sensitivity.to_json() for sensitivity in self.sensitivities],
        }
        return {"symbolic": symbolic, "warnings": list(self.warnings)}


def open_tree(source: Source, options: Options) -> FaultTree:
    """The tree with no value for any param, but for those that cannot do without, as in `phases=` or an exponent."""
    needed = dict(options.parameters)
    for name in options.parameters:
        fewer = {key: value for key, value in needed.items() if key != name}
        try:
            parse_tree(source, fewer, options.time_unit)
        except InputError:
            continue
        needed = fewer
    tree = load_tree(source, replace(options, parameters=needed), symbolic=True)
    if not tree.parameters:
        raise InputError(
            "--symbolic needs a param that can stay open, and the tree has none", Place(source.name)
        )
    return tree


def symbolic_tree(
    tree: FaultTree,
    options: Options,
    strategy: Strategy | None = None,
    top: str | None = None,
    numeric: float | None = None,
) -> SymbolicResult:
    """Within the worker: the function in the tree's open params. `numeric` is the MTTF at the options' values."""
    names = tree.parameters
    nodes = [_without_constant_formulas(node, names) for node in tree.nodes.values()]
    tree = build_tree(tree.top, nodes, names, tree.warnings)
    solved = _solve(tree, options, strategy, top)
    function = _text(solved.function, names)
    region = tuple(
        dict.fromkeys(f"0 < {f} < 1" if chance else f"{f} > 0" for f, chance in _formulas(tree))
    )
    progress.report("differentiating")
    derivatives = [solved.function.derivative(index) for index in range(len(names)) if solved.sure]
    slopes = tuple(
        Sensitivity(name, _text(slope, names)) for name, slope in zip(names, derivatives)
    )
    result = SymbolicResult(
        *((function, "1") if solved.sure else ("inf", function)), region, slopes, tree.warnings
    )
    return (
        result
        if numeric is None
        else _at_point(result, solved, derivatives, tree, options, numeric)
    )


def _solve(
    tree: FaultTree, options: Options, strategy: Strategy | None, top: str | None
) -> parametric.Solved:
    pipeline = Pipeline(tree, options)
    system = pipeline.rewrite(strategy, top)
    for event in system.events:
        if event.distribution:
            problem = f"{quoted(event.name)} has a {event.distribution.name} lifetime, so the MTTF is no rational function"
            raise InputError(
                f"{problem}; give every param a value with --set, without --symbolic", event.place
            )
    encoding = encode(system, "given", pipeline.reductions)
    sys.set_int_max_str_digits(
        0
    )  # coefficients pass through text, and this process is the job's own
    solved = parametric.solve(encoding.model, tuple(map(encoding.parameters.get, tree.parameters)))
    if isinstance(solved, parametric.Choice):
        dependents = dict.fromkeys(encoding.steps[number].name for number in solved.commands)
        raise InputError(
            f"the order in which the dependents {listed(dependents)} fail matters, so no single function is the MTTF; "
            "use --semantics nddft, or give every param a value with --set, without --symbolic"
        )
    return solved


def _at_point(
    result: SymbolicResult,
    solved: parametric.Solved,
    derivatives: Sequence[Quotient],
    tree: FaultTree,
    options: Options,
    numeric: float,
) -> SymbolicResult:
    point = {name: parse_number(str(options.parameters[name]), None) for name in tree.parameters}
    values = tuple(point.values())
    numbers = [(_value(formula, point), chance) for formula, chance in _formulas(tree)]
    inside = all(number > 0 and (number < 1 or not chance) for number, chance in numbers)
    mttf: Fraction | float | None = solved.function.at(values) if solved.sure else math.inf
    if mttf is None or not math.isclose(_double(mttf), numeric, rel_tol=_AGREEMENT):
        if inside:
            raise FaultbridgeError(
                f"internal error: the function does not give the numeric MTTF {numeric:.12g}"
            )
        warning = "the point is outside the function's region, and the function does not give the MTTF there"
        return replace(
            result, warnings=(*result.warnings, f"{warning}: its sensitivities have no values")
        )
    slopes = []
    for slope, derivative in zip(result.sensitivities, derivatives):
        if (change := derivative.at(values)) is not None:
            elasticity = _double(change * point[slope.parameter] / mttf) if mttf else None
            slope = replace(slope, value=_double(change), elasticity=elasticity)
        slopes.append(slope)
    edge = (
        ()
        if inside or not slopes
        else ("the point is on the edge of the region: its sensitivities are one-sided",)
    )
    return replace(result, sensitivities=tuple(slopes), warnings=(*result.warnings, *edge))


def _double(number: Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        raise LimitError(
            "a sensitivity at this point is beyond 1e308; choose another unit of time"
        ) from None


def _formulas(tree: FaultTree) -> Iterator[tuple[Formula, bool]]:
    """Each formula, and whether it is a probability."""
    for node in tree.nodes.values():
        for key, formula in node.formulas:
            yield formula, key == "prob" or node.kind is Kind.PDEP


def _value(formula: Formula | Fraction, point: Mapping[str, Fraction]) -> Fraction:
    if isinstance(formula, Fraction):
        return formula
    if not formula.operands:
        return point[formula.op]
    value: Fraction = _OPERATIONS[formula.op](
        *(_value(operand, point) for operand in formula.operands)
    )
    if value.numerator.bit_length() + value.denominator.bit_length() > _MOST_BITS:
        raise LimitError(f"the degree of {quoted(str(formula))} is too high")
    return value


def _without_constant_formulas(node: Node, names: Sequence[str]) -> Node:
    """A formula such as `0*x` becomes its number: as a formula it would be taken to be neither 0 nor 1.

    A formula that is not constant has one value at two random 64-bit points with a chance below 1e-15.
    """
    if not node.formulas:
        return node
    draw = random.Random(0).getrandbits
    points = [{name: Fraction(draw(64)) for name in names} for _ in range(2)]
    changes: dict[str, Any] = {}
    for key, formula in node.formulas:
        try:
            first, second = (_value(formula, point) for point in points)
        except ZeroDivisionError:
            raise InputError(
                f"{quoted(node.name)}: {quoted(str(formula))} divides by zero", node.place
            ) from None
        if first == second:
            changes[key] = first
    return replace(
        node, **changes, formulas=tuple(pair for pair in node.formulas if pair[0] not in changes)
    )


def _text(function: Quotient, names: Sequence[str]) -> str:
    """Whole numbers and at most one division, so that the text gives exact values for exact arguments."""

    def product(number: int, factors: Sequence[tuple[Polynomial, int]]) -> list[str]:
        texts = [(_sum(polynomial, names), len(polynomial), power) for polynomial, power in factors]
        bases = [
            (t if n == 1 and (power == 1 or t.isidentifier()) else f"({t})", power)
            for t, n, power in texts
        ]
        return _powers([(str(number), 1), *bases])

    above = "*".join(product(abs(function.scale.numerator), [(function.numerator, 1)]))
    below = product(function.scale.denominator, function.factors)
    text = "-" * (function.scale < 0) + above
    if below == ["1"]:
        return _sum(function.numerator, names) if function.scale == 1 else text
    is_atom = len(below) == 1 and (below[0].startswith("(") or "*" not in below[0])
    return f"{text}/{below[0]}" if is_atom else f"{text}/({'*'.join(below)})"


def _powers(bases: Sequence[tuple[str, int]]) -> list[str]:
    return [
        base if power == 1 else f"{base}^{power}" for base, power in bases if power and base != "1"
    ] or ["1"]


def _sum(polynomial: Polynomial, names: Sequence[str]) -> str:
    terms = [
        "-" * (coefficient < 0)
        + "*".join(_powers([(str(abs(coefficient)), 1), *zip(names, exponents)]))
        for coefficient, exponents in polynomial
    ]
    while len(terms) > _LONGEST_SUM:
        terms = [
            f"({' + '.join(terms[n : n + _LONGEST_SUM])})"
            for n in range(0, len(terms), _LONGEST_SUM)
        ]
    return " + ".join(terms).replace("+ -", "- ")
