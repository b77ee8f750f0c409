"""Polynomials in several params, with whole coefficients.

A polynomial maps the exponents of each term, one for each param, to its coefficient. In x and y,
3*x^2 - y is {(2, 0): 3, (0, 1): -1}. No coefficient is 0, so the polynomial 0 has no terms.
The terms stand in graded lexicographic order: by falling degree, then by falling exponents.
"""

import heapq
import math
import operator
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

Exponents = tuple[int, ...]
Polynomial = dict[Exponents, int]


def value_at(polynomial: Polynomial, point: Sequence[Fraction]) -> Fraction:
    """The exact value, given one for each param."""
    total = Fraction(0)
    for exponents, coefficient in polynomial.items():
        total += coefficient * math.prod(map(operator.pow, point, exponents))
    return total


def sum_of_products(*pairs: tuple[Polynomial, Polynomial]) -> Polynomial:
    """The polynomial a*b + c*d + ... for the pairs (a, b), (c, d) and so on."""
    sums: dict[Exponents, int] = defaultdict(int)
    for left, right in pairs:
        for left_exponents, left_coefficient in left.items():
            for right_exponents, right_coefficient in right.items():
                exponents = tuple(map(operator.add, left_exponents, right_exponents))
                sums[exponents] += left_coefficient * right_coefficient
    return _in_order(sums)


def multiple(polynomial: Polynomial, factor: int) -> Polynomial:
    """The polynomial times a number other than 0."""
    return {exponents: factor * coefficient for exponents, coefficient in polynomial.items()}


def partial_derivative(polynomial: Polynomial, index: int) -> Polynomial:
    """The derivative by the param with this index."""
    derivative = {}
    for exponents, coefficient in polynomial.items():
        power = exponents[index]
        if power:
            lowered = (*exponents[:index], power - 1, *exponents[index + 1 :])
            derivative[lowered] = power * coefficient
    return derivative


def exact_quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """The result of a long division, or None if that leaves a remainder."""
    (leading_exponents, leading_coefficient), *other_terms = divisor.items()
    rest = dict(dividend)
    highest_first = [(_rank(exponents), exponents) for exponents in rest]  # sorted, so a heap
    quotient = {}
    while highest_first:
        _, highest = heapq.heappop(highest_first)
        coefficient = rest.pop(highest)
        if not coefficient:
            continue
        factor, remainder = divmod(coefficient, leading_coefficient)
        shift = tuple(map(operator.sub, highest, leading_exponents))
        if remainder or min(shift) < 0:
            return None
        quotient[shift] = factor
        for other_exponents, other_coefficient in other_terms:
            exponents = tuple(map(operator.add, shift, other_exponents))
            if exponents not in rest:
                heapq.heappush(highest_first, (_rank(exponents), exponents))
            rest[exponents] = rest.get(exponents, 0) - factor * other_coefficient
    return quotient


def content_and_primitive_part(
    terms: Mapping[Exponents, Fraction | int],
) -> tuple[Fraction, Polynomial]:
    """A sum of terms, not 0, as a number times a primitive polynomial.

    The coefficients of a primitive polynomial have no common divisor, and its first is positive.
    """
    denominator = math.lcm(*(coefficient.denominator for coefficient in terms.values()))
    whole = _in_order({exponents: int(value * denominator) for exponents, value in terms.items()})
    divisor = math.gcd(*whole.values())
    if next(iter(whole.values())) < 0:
        divisor = -divisor
    primitive = {exponents: coefficient // divisor for exponents, coefficient in whole.items()}
    return Fraction(divisor, denominator), primitive


def _in_order(terms: Mapping[Exponents, int]) -> Polynomial:
    ordered = sorted(terms, key=_rank)
    return {exponents: terms[exponents] for exponents in ordered if terms[exponents]}


def _rank(exponents: Exponents) -> tuple[int, ...]:
    """A key that sorts terms into graded lexicographic order."""
    return -sum(exponents), *map(operator.neg, exponents)
