"""A rational function of a tree's params: its value, its derivatives and its text."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from faultbridge.measures.polynomial import (
    Exponents,
    Polynomial,
    content_and_primitive_part,
    exact_quotient,
    multiple,
    partial_derivative,
    sum_of_products,
    value_at,
)
from faultbridge.storm.parametric import FactoredFunction

_LONGEST_SUM = 200  # Python's compiler recurses once for each term, so longer sums are bracketed


class PolynomialPower(NamedTuple):
    """A polynomial to a power."""

    base: Polynomial
    power: int


@dataclass(frozen=True)
class RationalFunction:
    """`scale` times `numerator`, divided by the product of the `factors`, in these `parameters`.

    All polynomials are primitive: their coefficients have no common divisor, and the first is
    positive. The function 0 has the scale 0.
    """

    parameters: tuple[str, ...]
    scale: Fraction
    numerator: Polynomial
    factors: tuple[PolynomialPower, ...]

    def at(self, point: Mapping[str, Fraction]) -> Fraction | None:
        """The exact value, given one for each param, or None at a pole."""
        arguments = [point[name] for name in self.parameters]
        denominator = Fraction(1)
        for base, power in self.factors:
            denominator *= value_at(base, arguments) ** power
        if denominator == 0:
            return None
        return self.scale * value_at(self.numerator, arguments) / denominator

    def derivative(self, parameter: str) -> "RationalFunction":
        """The partial derivative by one param.

        The quotient rule is applied to one factor f^n at a time: (u / f^n)' is
        (u' f - n u f') / f^(n + 1). Storm's own spends minutes on greatest common divisors.
        """
        index = self.parameters.index(parameter)
        # Over the factors so far, these are the numerators of the function and of its derivative.
        numerator = self.numerator
        slope = partial_derivative(numerator, index)
        factors = []
        for base, power in self.factors:
            base_slope = partial_derivative(base, index)
            if base_slope:
                slope = sum_of_products((slope, base), (numerator, multiple(base_slope, -power)))
                numerator = sum_of_products((numerator, base))
                power += 1
            factors.append(PolynomialPower(base, power))
        if not slope:
            return _zero(self.parameters)
        slope, remaining_factors = _cancelled(slope, factors)
        content, primitive = content_and_primitive_part(slope)
        return RationalFunction(self.parameters, self.scale * content, primitive, remaining_factors)

    def text(self) -> str:
        """The function as Python text, with `^` for `**`.

        It has whole numbers and at most one division, so it gives exact values for exact arguments.
        """
        if self.scale == 1 and not self.factors:
            return _sum_text(self.numerator, self.parameters)
        sign = "-" if self.scale < 0 else ""
        above = self._factor_texts(abs(self.scale.numerator), [PolynomialPower(self.numerator, 1)])
        below = self._factor_texts(self.scale.denominator, self.factors)
        numerator = sign + _product_text(above)
        if not below:
            return numerator
        denominator = _product_text(below)
        is_bracketed = len(below) == 1 and denominator.startswith("(")
        if "*" in denominator and not is_bracketed:
            denominator = f"({denominator})"
        return f"{numerator}/{denominator}"

    def _factor_texts(self, number: int, factors: Iterable[PolynomialPower]) -> list[str]:
        """The text of each factor of a product, except those that are 1."""
        texts = [str(number)]
        for base, power in factors:
            text = _sum_text(base, self.parameters)
            if len(base) > 1 or (power > 1 and not text.isidentifier()):
                text = f"({text})"
            texts.append(_power_text(text, power))
        return [text for text in texts if text != "1"]


def normalised(function: FactoredFunction, parameters: tuple[str, ...]) -> RationalFunction:
    """Storm's function with its terms and factors sorted, so that its text is always the same."""
    if not function.numerator:
        return _zero(parameters)
    scale, numerator = content_and_primitive_part(function.numerator)
    scale /= function.divisor
    power_of: Counter[tuple[tuple[Exponents, int], ...]] = Counter()
    for factor, power in function.factors:
        content, base = content_and_primitive_part(factor)
        scale /= content**power
        power_of[tuple(base.items())] += power
    factors = [PolynomialPower(dict(terms), power) for terms, power in power_of.items()]
    factors.sort(key=_simplest_first)
    return RationalFunction(parameters, scale, numerator, tuple(factors))


def _simplest_first(factor: PolynomialPower) -> tuple[int, list[list[int]], list[int]]:
    """A key that sorts by the number of terms, then by falling exponents, then by coefficients."""
    negated_exponents = [[-exponent for exponent in exponents] for exponents in factor.base]
    return len(factor.base), negated_exponents, list(factor.base.values())


def _zero(parameters: tuple[str, ...]) -> RationalFunction:
    one = {(0,) * len(parameters): 1}
    return RationalFunction(parameters, Fraction(0), one, factors=())


def _cancelled(
    numerator: Polynomial, factors: Iterable[PolynomialPower]
) -> tuple[Polynomial, tuple[PolynomialPower, ...]]:
    """A fraction's numerator and factors, after each factor is cancelled as often as it divides."""
    remaining = []
    for base, power in factors:
        while power and (quotient := exact_quotient(numerator, base)):
            numerator = quotient
            power -= 1
        if power:
            remaining.append(PolynomialPower(base, power))
    return numerator, tuple(remaining)


def _sum_text(polynomial: Polynomial, names: Sequence[str]) -> str:
    terms = [_term_text(value, exponents, names) for exponents, value in polynomial.items()]
    while len(terms) > _LONGEST_SUM:
        starts = range(0, len(terms), _LONGEST_SUM)
        groups = [terms[start : start + _LONGEST_SUM] for start in starts]
        terms = [f"({' + '.join(group)})" for group in groups]
    return " + ".join(terms).replace("+ -", "- ")


def _term_text(coefficient: int, exponents: Exponents, names: Sequence[str]) -> str:
    factors = [_power_text(name, power) for name, power in zip(names, exponents) if power]
    if abs(coefficient) != 1:
        factors.insert(0, str(abs(coefficient)))
    sign = "-" if coefficient < 0 else ""
    return sign + _product_text(factors)


def _product_text(factors: Sequence[str]) -> str:
    return "*".join(factors) or "1"


def _power_text(base: str, power: int) -> str:
    return base if power == 1 else f"{base}^{power}"
