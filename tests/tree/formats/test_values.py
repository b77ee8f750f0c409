"""Values with units, and the other ways to give a lifetime."""

from fractions import Fraction

import pytest
from support.oracle import Oracle, system

from faultbridge import InputError
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_galileo, to_json
from faultbridge.tree.formula import parse_number

FIT = Fraction(1, 10**9)


def tree_with(attributes, time_unit="h", **settings):
    parameters = "".join(f"param {name};" for name in settings)
    return parse_tree(f"{parameters} toplevel A; A {attributes};", settings, time_unit)


def event_with(attributes, time_unit="h", **settings):
    return tree_with(attributes, time_unit, **settings).nodes["A"]


@pytest.mark.parametrize(
    "attributes",
    [
        "lambda=500FIT",
        "lambda=500 FIT dorm=0",
        "lambda = 5e2 fit",
        "lambda=500FITs",
        "lambda=500*FIT",
        "lambda=2*250 FIT",
        "lambda=1000 FIT/2",
        "lambda=5*10^2 FIT",
        "lambda=100FIT + 400 FIT",
        "lambda=(100 + 400) FIT",
        "lambda=5e-7/h",
        "lambda=1.2e-5 / day",
        "lambda=1/2000000h",
        "mttf=2e6",
        "MTBF=2e6 hours",
    ],
)
def test_ways_to_write_500_fit(attributes):
    tree = tree_with(attributes)
    assert tree.nodes["A"].rate == 500 * FIT
    assert tree.warnings == ()


@pytest.mark.parametrize(
    ("attributes", "time_unit", "rate"),
    [
        ("lambda=500FIT", "y", 500 * FIT * 8760),
        ("lambda=500FIT", "s", 500 * FIT / 3600),
        ("lambda=2/y", "d", Fraction(2, 365)),
        ("mttf=15y", "h", Fraction(1, 15 * 8760)),
        ("mttf=40", None, Fraction(1, 40)),
        ("lambda=3", "y", 3),
    ],
)
def test_rates_are_converted_exactly(attributes, time_unit, rate):
    assert event_with(attributes, time_unit).rate == rate


def test_a_cold_spare_in_fit_lives_twice_as_long_as_one_unit():
    text = "toplevel Bus; Bus csp A B; A lambda=500FIT; B lambda=500FIT dorm=0;"
    assert Oracle(system(parse_tree(text, time_unit="h"))).mttf() == 4_000_000


def test_json_takes_fit():
    text = to_json(tree_with("lambda=7")).replace('"7"', '"7 FIT"')
    assert parse_tree(text, time_unit="d").nodes["A"].rate == 7 * 24 * FIT


def test_a_setting_may_be_in_fit():
    assert event_with("lambda=2*x", x="500 FIT").rate == 1000 * FIT
    assert event_with("lambda=x FIT", x=500).rate == 500 * FIT
    assert event_with("lambda=x dorm=z/x", x="500FIT", z="50FIT").dorm == Fraction(1, 10)


def test_an_open_param_keeps_its_unit_and_its_inverse():
    text = "param x; toplevel T; T or A B; A lambda=x FIT; B mttf=2*x;"
    written = to_galileo(parse_tree(text, time_unit="h"))
    nodes = parse_tree(written, {"x": 500}).nodes
    assert nodes["A"].rate == 500 * FIT
    assert nodes["B"].rate == Fraction(1, 1000)


def test_a_param_hides_the_unit_of_its_name():
    assert event_with("lambda=500*FIT", None, FIT=2).rate == 1000
    assert event_with("lambda=6/h", "y", h=2).rate == 3


@pytest.mark.parametrize(
    ("attributes", "settings"),
    [("lambda=500FIT", {}), ("lambda=1e-6/h", {}), ("mttf=15y", {}), ("lambda=x", {"x": "5FIT"})],
)
def test_a_unit_needs_a_time_unit(attributes, settings):
    with pytest.raises(InputError, match="--time-unit h"):
        event_with(attributes, None, **settings)


@pytest.mark.parametrize(
    ("attributes", "settings", "words"),
    [
        ("lambda=1 dorm=5FIT", {}, "dorm= takes a number without a unit"),
        ("prob=5 FIT", {}, "prob= takes a number without a unit"),
        ("prob=x", {"x": "5FIT"}, "prob= takes a number without a unit"),
        ("shape=2 rate=500FIT", {}, "rate= is the Weibull scale and takes a time"),
        ("mttf=500FIT", {}, "mttf= takes a time"),
        ("lambda=1000h", {}, "lambda= takes a rate"),
        ("lambda=1/500FIT", {}, "lambda= takes a rate"),
        ("lambda=x FIT", {"x": "5FIT"}, "lambda= takes a rate"),
        ("lambda=5FIT+2h", {}, "units do not match"),
        ("lambda=2^(1h)", {}, "exponent"),
        ("lambda=500FIT", {"FIT": 2}, "lacks an operator"),
        ("lambda=FIT", {}, "nor a declared param"),
        ("lambda=2*y", {}, "nor a declared param"),
        ("lambda=5%", {}, "takes no percentage"),
    ],
)
def test_a_unit_that_does_not_fit_is_refused(attributes, settings, words):
    with pytest.raises(InputError, match=words):
        event_with(attributes, **settings)


def test_a_plain_number_takes_no_unit():
    with pytest.raises(InputError, match="leave the unit out"):
        parse_number("500FIT", None)


def test_a_unit_on_only_one_term_is_warned_of():
    tree = tree_with("lambda=100 + 400 FIT")
    (warning,) = tree.warnings
    assert tree.nodes["A"].rate == 100 + 400 * FIT
    assert "(100 + 400) FIT" in warning


def test_percentages():
    assert event_with("prob=50%", None).prob == Fraction(1, 2)
    assert event_with("prob=1-5%", None).prob == Fraction(95, 100)
    assert event_with("dorm=2.5 % lambda=1", None).dorm == Fraction(1, 40)


@pytest.mark.parametrize("write", [to_galileo, to_json])
def test_a_weibull_rate_is_the_scale_with_a_warning(write):
    tree = parse_tree(write(tree_with("shape=2 rate=0.001")))
    (warning,) = tree.warnings
    assert tree.nodes["A"].distribution.scale == Fraction(1, 1000)
    assert 'rate= of "A" is the scale' in warning


@pytest.mark.parametrize("write", [to_galileo, to_json])
def test_a_weibull_scale_needs_no_warning(write):
    text = write(tree_with("shape=2 scale=2 d")).replace("rate", "scale")
    tree = parse_tree(text)
    assert tree.nodes["A"].distribution.scale == 48
    assert tree.warnings == ()
