"""The MTTF as a function of params, against closed forms and the oracle."""

import math
import random
import re
import sys
from fractions import Fraction as F

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

from faultbridge.jobs.analyze import analyze
from faultbridge.jobs.options import Options
from faultbridge.jobs.symbolic import open_tree, symbolic_tree
from faultbridge.jobs.synthesize import synthesize
from faultbridge.runtime.errors import InputError, InternalError, LimitError
from faultbridge.runtime.files import read_source
from faultbridge.tree.formats.read import parse_tree

pytestmark = pytest.mark.usefixtures("in_process")

WARM = "param a; param d; toplevel T; T wsp A S; A lambda=a; S lambda=a dorm=d;"
RACE = """param x; toplevel T; T or P W; P pand A B; D fdep X A B;
    X lambda=x; A lambda=1; B lambda=1; W lambda=1;"""


def value(text, **point):
    """What Python makes of a function or a condition, in exact numbers."""
    exact = re.sub(r"(?<![\w.])\d+(\.\d+)?", r"F('\g<0>')", text.replace("^", "**"))
    arguments = {name: F(number) for name, number in point.items()}
    return eval(exact, {"F": F, "inf": math.inf}, arguments)


def analyze_at(path, **point):
    return analyze(path, symbolic=True, options=Options(parameters=point))


@pytest.mark.parametrize(
    ("tree", "mttf", "region"),
    [
        ("T or A B; A lambda=y; B lambda=2*x", "1/(2*x + y)", ["y > 0", "2*x > 0"]),
        ("T csp A B; A lambda=x; B lambda=y", "(x + y)/(x*y)", ["x > 0", "y > 0"]),
        ("T or A B; A lambda=x; B prob=y", "-(y - 1)/x", ["x > 0", "0 < y < 1"]),
        ("T or A; A lambda=x*y/3 phases=2", "6/(x*y)", ["(x*y)/3 > 0"]),
        ("T or A; A lambda=x^-2", "x^2", ["x^(-2) > 0"]),
        ("T or A B; A lambda=0.25; B lambda=0*x", "4", []),
        ("T or A B; A lambda=y; B prob=x/x", "0", ["y > 0"]),
    ],
)
def test_closed_forms(write, tree, mttf, region):
    result = analyze(write(f"param x; param y; toplevel T; {tree};"))
    assert (result.mttf, list(result.region), result.failure_probability) == (mttf, region, "1")


def test_derivatives_are_reduced(write):
    """The MTTF is 1/(2x + y) + 1/(y + 1), and z is not in it."""
    path = write("param x; param y; param z; toplevel T; T csp A B; A lambda=2*x+y; B lambda=y+1;")
    by_x, _, by_z = analyze(path).sensitivities
    assert (by_x.derivative, by_z.derivative) == ("-2/(2*x + y)^2", "0")


def test_sensitivities_at_a_point(cli, write):
    """The MTTF is 1/a + 1/(a(1 + d))."""
    point = ["--set", "a=2", "--set", "d=0.25"]
    found = cli("analyze", write(WARM), "--symbolic", *point, "--time", 1, "--json").json
    assert found["mttf"]["max"] == pytest.approx(0.9)
    assert len(found["unreliability"]) == 1
    assert not found["warnings"]

    by_a, by_d = found["symbolic"]["sensitivities"]
    assert value(by_a["derivative"], a=3, d=4) == -F(1, 9) - F(1, 45)
    assert value(by_d["derivative"], a=3, d=4) == -F(1, 75)
    assert (by_a["parameter"], by_a["value"], by_a["elasticity"]) == ("a", -0.45, -1)
    assert (by_d["value"], by_d["elasticity"]) == (-0.32, -4 / 45)


def test_text_and_json_of_each_kind_of_result(cli, write):
    path = write(WARM)
    text = cli("analyze", path, "--set", "d=1").out
    assert text == "MTTF = 3/(2*a)\ndMTTF/da = -3/(2*a^2)\nValid where a > 0\n"
    assert set(cli("analyze", path, "--json").json) == {"symbolic", "warnings"}
    assert "symbolic" not in cli("analyze", path, "--set", "a=1", "--set", "d=1", "--json").json
    partly = cli("analyze", path, "--symbolic", "--set", "d=1")
    assert "(d + 2)/(a*(d + 1))" in partly.out
    assert 'no value for the param "a"' in partly.err


def test_under_a_strategy(models):
    """With the better spare Memory4 first, x and y swap places."""
    best = synthesize(models / "memory.dft").strategy
    function = analyze(models / "memory_param.dft", strategy=best).mttf
    assert value(function, x=5, y="1/4") == F(52, 35)
    assert value(function, x=3, y=7) == value(analyze(models / "memory_param.dft").mttf, x=7, y=3)


def test_sensitivities_on_the_edge_of_the_region_are_one_sided(write):
    cold = analyze_at(write(WARM), a=1, d=0)
    _, by_d = cold.symbolic.sensitivities
    assert by_d.value == -1
    assert "one-sided" in cold.warnings[0]


def test_sensitivities_have_no_values_where_the_mttf_jumps(write):
    """B comes first with a chance of about x, and then the rest takes 1/x. That adds 1 near 0."""
    path = write("""param x; toplevel T; T or P C; P por A B; Q seq B C;
        A lambda=1; B lambda=x; C lambda=x;""")
    jump = analyze_at(path, x=0)
    assert jump.mttf.max == pytest.approx(1)
    assert value(jump.symbolic.mttf, x=0) == 2
    assert jump.symbolic.sensitivities[0].value is None
    assert "does not give the MTTF there" in jump.warnings[-1]


@pytest.mark.parametrize(("p", "is_on_edge"), [(0, True), ("0.5", False), (1, True)])
def test_a_probability_has_two_edges(write, p, is_on_edge):
    path = write("param p; toplevel T; T or A B; A prob=p; B lambda=1;")
    assert bool(analyze_at(path, p=p).warnings) == is_on_edge


def test_a_function_that_misses_the_numeric_mttf_is_an_error(write):
    options = Options(parameters={"x": "0.5"})
    tree = open_tree(read_source(write("param x; toplevel A; A lambda=x;")), options)
    with pytest.raises(InternalError, match="does not give the numeric MTTF 2.00002"):
        symbolic_tree(tree, options, numeric=2.00002)


def test_a_formula_of_too_high_a_degree_is_a_limit(write):
    with pytest.raises(LimitError, match="degree"):
        analyze(write("param x; toplevel A; A lambda=((x/(x+1))^300)^3;"))


def test_a_sensitivity_beyond_the_range_of_a_double_is_a_limit(write):
    """The MTTF is 1e100, and its derivative 1e309."""
    path = write("param x; toplevel A; A lambda=1e-100 + x*1e109;")
    with pytest.raises(LimitError, match="beyond 1e308"):
        analyze_at(path, x=0)


def test_a_param_that_needs_a_number_keeps_it(write):
    path = write("param x; param k; toplevel A; A lambda=x phases=k;")
    assert analyze_at(path, x=1, k=3).symbolic.mttf == "3/x"


def test_an_infinite_mttf_comes_with_the_chance_of_failing(cli, write):
    run = cli("analyze", write("param x; param y; toplevel T; T pand A B; A lambda=x; B lambda=y;"))
    assert run.status == 0
    assert "MTTF is infinite" in run.out
    assert "P(ever fails) = x/(x + y)" in run.out


@pytest.mark.parametrize(
    ("tree", "flags", "message"),
    [
        (RACE, ["--semantics", "dft"], 'the dependents "A", "B" fail matters'),
        (WARM, ["--time", "1"], "--time: the unreliability is no rational function"),
        ("toplevel A; A lambda=1;", ["--symbolic"], "the tree has none"),
        (
            "param x; toplevel T; T or A B; A lambda=x; B shape=2 rate=1;",
            [],
            '"B" has a weibull lifetime, so the MTTF is no rational function',
        ),
        ("param x; toplevel A; A lambda=1/(x-x);", [], "divides by zero"),
        ("param x; toplevel A; A lambda=x-x-1;", [], "must not be negative"),
        (WARM, ["--symbolic", "--set", "b=1"], 'there is no param "b"'),
    ],
)
def test_refusals(cli, write, tree, flags, message):
    run = cli("analyze", write(tree), *flags)
    assert run.status == 2
    assert message in run.err
    assert run.err.count("\n") == 1


def test_a_long_function_is_still_python(write):
    path = write("param x; param y; param z; toplevel A; A lambda=1/(1+x+y+z)^26;")
    assert eval(analyze(path).mttf.replace("^", "**"), {"x": 1, "y": 2, "z": -2}) == 2**26


def test_a_coefficient_may_have_more_digits_than_python_prints_by_default(write):
    sys.set_int_max_str_digits(sys.int_info.default_max_str_digits)
    path = write("param x; toplevel A; A lambda=1/(x*1e50)^100;")
    assert analyze(path).mttf == "1" + "0" * 5000 + "*x^100"


def with_params(text, rng):
    """The tree with formulas for a few numbers. Equal stand-ins then hide values that differ."""
    choices = {
        "lambda": ["x", "y", "2*x"],
        "dorm": ["p", "y"],
        "prob": ["p"],
        "pdep": ["p", "1-p"],
        "rdep": ["x", "y"],
    }

    def formula(match):
        return f"{match[1]}={rng.choice(choices[match[1]])}" if rng.random() < 0.4 else match[0]

    body = re.sub(r"(lambda|dorm|prob|pdep|rdep)=[\d.]+", formula, text)
    return f"param x; param y; param p; {body} Unused lambda=x;"


def random_point(rng, probability):
    return {"x": F(rng.randint(1, 99), 13), "y": F(rng.randint(1, 99), 17), "p": probability}


def order_matters(oracle):
    if oracle.mttf(min) != oracle.mttf(max):
        return True
    return oracle.failure_probability(min) != oracle.failure_probability(max)


def check_derivatives(result, point):
    """Against a difference quotient in exact numbers."""
    step = F(1, 10**30)
    for sensitivity in result.sensitivities:
        moved = point | {sensitivity.parameter: point[sensitivity.parameter] + step}
        quotient = (value(result.mttf, **moved) - value(result.mttf, **point)) / step
        assert abs(value(sensitivity.derivative, **point) - quotient) < 1e-20


@pytest.mark.parametrize("seed", range(24))
def test_random_trees(write, seed):
    rng = random.Random(seed)
    semantics = "dft" if seed % 2 else "nddft"
    options = Options(semantics=semantics, reduce=seed % 8 < 6)
    text = with_params(random_tree(seed, events=4), rng)
    points = [random_point(rng, F(2, 11)), random_point(rng, F(9, 11))]
    oracles = [Oracle(system(parse_tree(text, point), semantics)) for point in points]
    if any(map(order_matters, oracles)):
        with pytest.raises(InputError, match="the order in which"):
            analyze(write(text), options=options)
        return

    result = analyze(write(text), options=options)
    for point, oracle in zip(points, oracles):
        assert all(value(condition, **point) for condition in result.region)
        assert value(result.mttf, **point) == oracle.mttf(), text
        assert value(result.failure_probability, **point) == oracle.failure_probability(), text
    check_derivatives(result, points[0])
