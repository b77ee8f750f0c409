"""The normal form, the text and the derivatives of rational functions in x and y."""

from fractions import Fraction as F

import pytest

from faultbridge.measures.polynomial import exact_quotient
from faultbridge.measures.rational_function import normalised
from faultbridge.storm.parametric import FactoredFunction

# The exponents of some terms.
ONE = (0, 0)
X = (1, 0)
Y = (0, 1)
XX = (2, 0)
XY = (1, 1)
YY = (0, 2)


def function(numerator, *factors, divisor=1):
    return normalised(FactoredFunction(numerator, F(divisor), factors), ("x", "y"))


@pytest.mark.parametrize(
    ("numerator", "factors", "text"),
    [
        ({}, [], "0"),
        ({ONE: 1, Y: -3, XX: 2}, [], "2*x^2 - 3*y + 1"),
        ({X: 2, ONE: 2}, [], "2*(x + 1)"),
        ({X: F(-1, 2), ONE: F(1, 3)}, [], "-(3*x - 2)/6"),
        ({ONE: 1}, [({XY: 1}, 1)], "1/(x*y)"),
        ({ONE: 1}, [({XY: 1}, 2)], "1/(x*y)^2"),
        ({ONE: 1}, [({X: 2, ONE: 2}, 2), ({X: 1, ONE: 1}, 1)], "1/(4*(x + 1)^3)"),
        (
            {ONE: 1},
            [({Y: 1, ONE: 1}, 1), ({X: 1, ONE: 2}, 1), ({X: 1, ONE: 1}, 1), ({Y: 1}, 2)],
            "1/(y^2*(x + 1)*(x + 2)*(y + 1))",
        ),
    ],
)
def test_text(numerator, factors, text):
    assert function(numerator, *factors).text() == text


def test_a_value_and_a_pole():
    quotient = function({X: 3}, ({Y: 1, ONE: -1}, 2), divisor=2)  # 3x / (2 (y - 1)^2)
    assert quotient.at({"x": F(4), "y": F(4)}) == F(2, 3)
    assert quotient.at({"x": F(4), "y": F(1)}) is None


def test_a_factor_that_divides_the_derivative_is_cancelled():
    """(xy + 1) / (y (x + 1)) has the derivative -1 / (y^2 (x + 1)) by y; x + 1/y has 1 by x."""
    assert function({XY: 1, ONE: 1}, ({Y: 1}, 1)).derivative("x").text() == "1"
    with_two_factors = function({XY: 1, ONE: 1}, ({Y: 1}, 1), ({X: 1, ONE: 1}, 1))
    assert with_two_factors.derivative("y").text() == "-1/(y^2*(x + 1))"


def test_long_division():
    assert exact_quotient({XX: 1, YY: -1}, {X: 1, Y: 1}) == {X: 1, Y: -1}
    assert exact_quotient({XX: 1, YY: 1}, {X: 1, Y: 1}) is None
    assert exact_quotient({X: 3}, {X: 2}) is None
