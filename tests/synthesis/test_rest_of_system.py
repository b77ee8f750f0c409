"""The exponential event that stands for the rest of the system, against closed forms."""

from fractions import Fraction

import pytest
from scipy.optimize import brentq
from support.oracle import Oracle
from synthesis.checks import SHORT_OR_LONG, answers, near, optimum, pipeline, synthesize

from faultbridge.synthesis.rest_of_system import rest_of_system_rate, with_rest_of_system

# This module survives until t with probability (1 + t) exp(-t).
MODULE = "G csp A S; A lambda=1; S lambda=1;"


def rest_rate(rest, module=MODULE):
    steps = pipeline(f"toplevel T; {rest} {module}")
    as_written = steps.solve(steps.split(steps.check()))
    return rest_of_system_rate(as_written, "G")


def mass(rate):
    """The integral of the module's survival curve times exp(-rate t)."""
    return 1 / (1 + rate) + 1 / (1 + rate) ** 2


def moment(rate):
    """The same integral with a further factor t."""
    return 1 / (1 + rate) ** 2 + 2 / (1 + rate) ** 3


@pytest.mark.parametrize("rate", ["0.000123", "0.75", "4560"])
def test_an_exponential_event_in_series_stands_for_itself(rate):
    assert rest_rate(f"T or G X; X lambda={rate};") == Fraction(rate)


@pytest.mark.parametrize("rate", ["3e-9", "3e9"])
def test_the_unit_of_time_does_not_matter(rate):
    module = MODULE.replace("lambda=1", f"lambda={rate}")
    assert rest_rate(f"T or G X; X lambda={rate};", module) == Fraction(rate)


def test_the_rate_has_three_digits():
    assert rest_rate("T or G X Y; X lambda=1; Y lambda=0.23456;") == Fraction("1.23")


@pytest.mark.parametrize(
    ("rest", "terms"),
    [
        # The importance of the module, as the factor of exp(-rate t) for each rate.
        ("T or G R; R and X Y;", {2: 2, 4: -1}),
        ("T 2of3 G X Y;", {2: 2, 4: -2}),
    ],
)
def test_the_rate_gives_the_same_mean_time_as_the_importance(rest, terms):
    total_moment = sum(factor * moment(rate) for rate, factor in terms.items())
    total_mass = sum(factor * mass(rate) for rate, factor in terms.items())
    expected = brentq(lambda rate: moment(rate) / mass(rate) - total_moment / total_mass, 0, 100)
    found = rest_rate(f"{rest} X lambda=2; Y lambda=2;")
    assert found == Fraction(f"{expected:.3g}")


@pytest.mark.parametrize(
    "rest",
    [
        "T or G;",  # there is no rest
        "T and G X; X lambda=1;",  # the module matters more as time passes
        "T or G X; X prob=0.5;",  # it matters equally at all times
        "T and R Z; R or G X; X lambda=1; Z prob=0.5;",  # the system may never fail
        "T or G X; X prob=1;",  # the module never matters
    ],
)
def test_no_rate_where_the_rest_does_not_shorten_the_mission(rest):
    assert rest_rate(rest) == 0


@pytest.mark.parametrize(("rate", "spare"), [(1, "V"), (3, "U")])
def test_the_rest_decides_which_spare_is_best(rate, spare):
    # Listing the other spare first keeps the fixed order from standing in for the right claim.
    module = SHORT_OR_LONG.replace("A U V", "A V U") if spare == "U" else SHORT_OR_LONG
    text = f"toplevel T; T or G Wear; Wear lambda={rate}; {module}"
    result = synthesize(text, scope="parts")
    assert result.mttf == near(optimum(text).mttf())
    assert result.mttf > result.mttf_fixed_order * 1.00001
    assert f"G claims {spare}" in answers(result)["A"]


def test_a_rate_of_0_adds_no_event():
    module = pipeline(f"toplevel G; {MODULE}").check()
    assert with_rest_of_system(module, Fraction(0)) == module
    assert Oracle(with_rest_of_system(module, Fraction(1))).mttf() == mass(1)
