"""Probabilities, rates, parameters and units."""

import math
from fractions import Fraction

import pytest
from support.mef import (
    MISSION_TIME,
    basic_event,
    events,
    exponential,
    gate,
    model,
    number,
    parameter,
    use,
    xml,
)

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree

PARAMETERS = [
    parameter("twice", xml("mul", number(2), use("p"))),
    parameter("p", number("0.125")),
    parameter("hourly", number("1e-6"), unit="hours-1"),
    parameter("yearly", number("0.876"), unit="years-1"),
    parameter("fits", number(500), unit="fit"),
    parameter("day", number(24), unit="hours"),
    parameter("decade", number(10), unit="years"),
    parameter("now", MISSION_TIME, unit="hours"),
    parameter("worn", exponential(use("p"), use("now"))),
]


def tree_with(expression, settings=None, time_unit=None, more=""):
    """The event is on line 2."""
    text = model(basic_event("A", expression) + more, gate("T", events("A")), *PARAMETERS)
    return parse_tree(text, settings, time_unit)


@pytest.mark.parametrize(
    ("expression", "probability"),
    [
        (number("0.12345678901234567890123"), "0.12345678901234567890123"),
        (number(" +1.5E-003 "), "0.0015"),
        (xml("int", value=1), 1),
        (xml("bool", value="false"), 0),
        (use("twice"), "1/4"),
        (xml("sub", number(1), use("p"), use("twice")), "5/8"),
        (xml("div", xml("int", value=1), xml("int", value=3), number(2)), "1/6"),
        (xml("add", xml("neg", number("-0.5")), use("p")), "5/8"),
        (xml("mul", use("hourly"), use("day")), "24e-6"),
    ],
)
def test_a_constant_probability_is_exact(expression, probability):
    tree = tree_with(expression)
    assert (tree.nodes["A"].prob, tree.warnings) == (Fraction(probability), ())


@pytest.mark.parametrize(
    ("expression", "time_unit", "rate"),
    [
        (exponential(number("1e-3")), None, "1e-3"),
        (exponential(number("1e-3")), "y", "1e-3"),
        (use("worn"), None, "1/8"),
        (exponential(use("hourly", unit="hours-1")), None, "1e-6"),
        (exponential(use("hourly")), "y", "8760e-6"),
        (exponential(use("yearly")), "h", "1e-4"),
        (exponential(use("fits")), "d", "12e-6"),
        (exponential(xml("div", number(1), use("day"))), "d", 1),
        (exponential(number(876), xml("system-mission-time", unit="years")), "h", "0.1"),
    ],
)
def test_an_exponential_over_the_mission_time_is_a_rate(expression, time_unit, rate):
    event = tree_with(expression, time_unit=time_unit).nodes["A"]
    assert (event.rate, event.prob) == (Fraction(rate), None)


@pytest.mark.parametrize("time_unit", [None, "d"])
@pytest.mark.parametrize(
    ("rate", "time", "exposure"),
    [
        (number("1e-20"), number(3), 3e-20),
        (number("1e300"), number("1e300"), math.inf),
        (use("fits"), use("decade"), 0.0438),
        (use("yearly"), use("day"), 0.0024),
        (use("yearly"), number(2), 1.752),
        (number("0.01"), use("day"), 0.24),
    ],
)
def test_an_exponential_over_a_fixed_time_is_a_probability(rate, time, exposure, time_unit):
    event = tree_with(exponential(rate, time), time_unit=time_unit).nodes["A"]
    assert float(event.prob) == pytest.approx(-math.expm1(-exposure), rel=1e-15, abs=0)


def test_a_setting_reaches_the_parameters_that_use_it():
    assert tree_with(use("twice"), {"p": "1/3"}).nodes["A"].prob == Fraction(2, 3)


@pytest.mark.parametrize(("setting", "warnings"), [("700 FIT", 0), ("7e-7", 1)])
def test_a_setting_counts_in_its_own_unit_or_the_trees(setting, warnings):
    tree = tree_with(exponential(use("fits")), {"fits": setting}, "h")
    assert (tree.nodes["A"].rate, len(tree.warnings)) == (Fraction("7e-7"), warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"P": 1}, 'no parameter "P"; did you mean "p"'), ({"day": "5 FIT"}, "converted to hours")],
)
def test_an_unfit_setting_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        tree_with(use("p"), settings, "h")


@pytest.mark.parametrize(
    ("expression", "warning"),
    [
        (exponential(xml("mul", use("fits"), number("1e-9"))), "must not convert it to hours"),
        (use("hourly"), "is taken as a constant probability"),
    ],
)
def test_a_doubtful_unit_is_warned_of(expression, warning):
    (text,) = tree_with(expression, time_unit="h").warnings
    assert text.startswith('"A": ') and warning in text


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("", '"A" has no probability'),
        (number("1.5"), "must not exceed 1"),
        (number("-0.5"), "must not be negative"),
        (number("0,5"), "write it with a point"),
        *((number(bad), "not a number") for bad in ("NaN", "INF", "", "1/2", "-+1", "1e99999")),
        (xml("int", value="0.5"), "not a whole number"),
        (xml("div", number(1), number(0)), "divides by zero"),
        (xml("mul", number("1e-999") * 2), "too many digits"),
        (use("q"), 'the parameter "q", which is not defined'),
        (use("day", unit="years"), "is used in years, but is defined in hours"),
        (use("day", unit="weeks"), 'unit="weeks"'),
        (exponential(number(-1)), "must not be negative"),
        (exponential(number(-1), number(-1)), "a negative rate or time"),
        (exponential(use("day")), "the units do not fit"),
        (exponential(use("yearly")), "pass --time-unit"),
        (xml("add", use("hourly"), use("day")), "units do not match"),
        (xml("add", use("hourly"), use("fits")), "mixes units"),
        (MISSION_TIME, "this use of the mission time"),
        (exponential(MISSION_TIME, number(1)), "this use of the mission time"),
        (exponential(number(1), use("worn")), "this use of the mission time"),
        (xml("mul", number("0.5"), use("worn")), "this use of the mission time"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_expression_is_named_with_its_line(expression, message):
    with pytest.raises(InputError) as refusal:
        tree_with(expression)
    assert message in str(refusal.value)
    assert refusal.value.place.line == 2


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (parameter("x", use("x")), 'a cycle: "x"'),
        (parameter("x", use("y")) + parameter("y", use("x")), 'a cycle: "x", "y"'),
        (parameter("x", use("fits"), unit="hours-1"), "mixes units"),
        (parameter("p", number(1)), '"p" is defined twice'),
    ],
)
def test_a_bad_parameter_is_refused_even_if_nothing_uses_it(more, message):
    with pytest.raises(InputError, match=message):
        tree_with(number(0), more=more)


def test_a_long_chain_of_parameters_needs_no_recursion():
    chain = "".join(parameter(f"x{i}", use(f"x{i + 1}")) for i in range(1500))
    tree = tree_with(use("x0"), more=chain + parameter("x1500", number(1)))
    assert tree.nodes["A"].prob == 1
