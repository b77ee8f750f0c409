import math
import random
from fractions import Fraction

import pytest
from scipy.special import gammainc
from support.oracle import Oracle, system
from support.trees import ALL, random_tree

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs import analyze as job
from faultbridge.jobs.pipeline import load_tree
from faultbridge.runtime.files import Source

STATIC = ("and", "or", "vot", "fdep", "pdep", "prob", "side")


def analyze(text, times=(), top=None, strategy=None, **options):
    chosen = Options(**options)
    return job.analyze_tree(load_tree(Source("tree", text), chosen), chosen, strategy, times, top)


def near(value, rel=1e-8):
    return pytest.approx(float(value), rel=rel, abs=0)


@pytest.mark.parametrize("seed", range(32))
@pytest.mark.parametrize("semantics", ["nddft", "dft"])
def test_split_trees_agree_with_the_interpreter(seed, semantics):
    text = random_tree(seed, ALL if seed % 4 else STATIC, events=5)
    top = random.Random(seed).choice([None, None, "G1", "E0"])
    oracle, result = (
        Oracle(system(text, semantics, top=top)),
        analyze(text, [0, 0.7], top, semantics=semantics),
    )
    assert (result.mttf.min, result.mttf.max) == (near(oracle.mttf(min)), near(oracle.mttf(max)))
    assert result.fault_tolerance == oracle.fault_tolerance()
    assert result.failure_probability.min == near(oracle.failure_probability(min))
    for time, found in result.unreliability[: 2 if seed % 4 < 2 else 1]:
        expected = [oracle.unreliability(time, best) for best in (min, max)]
        assert [found.min, found.max] == pytest.approx(expected, rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("time", [1e-9, 1e-3, 1, 30])
def test_tiny_unreliabilities_keep_their_digits(reduce, time):
    """Four cold units make an Erlang life."""
    text = "toplevel T; T and G X; G csp A B C D; X lambda=2;" + "".join(
        f"{name} lambda=1;" for name in "ABCD"
    )
    expected = gammainc(4, time) * -math.expm1(-2 * time)
    assert analyze(text, [time], reduce=reduce).unreliability[0][1].max == near(expected, 1e-7)


@pytest.mark.parametrize(
    "rates", [(1e-9, 1, 1e6, 1e-3), (1e12, 1e-12, 1, 1), (1e-30, 1e30, 1e-30, 1e-20)]
)
def test_rates_far_apart(rates):
    text = "toplevel T; T and G H; G wsp A B; H wsp C D;" + "".join(
        f"{n} lambda={r} dorm=1e-3;" for n, r in zip("ABCD", rates)
    )
    assert analyze(text).mttf.max == near(Oracle(system(text)).mttf())


def test_a_rare_long_life_counts():
    text = "toplevel T; T or G X; G pand A B; A lambda=1e7; B lambda=1e-7; X lambda=1e-20;"
    assert analyze(text).mttf.max == near(Oracle(system(text)).mttf())


def test_a_wide_vote_is_a_sum_of_order_statistics():
    names = [f"E{i}" for i in range(200)]
    result = analyze(
        f"toplevel T; T 120of200 {' '.join(names)};"
        + "".join(f"{name} lambda=1;" for name in names)
    )
    assert (result.mttf.max, result.fault_tolerance) == (
        near(sum(1 / n for n in range(81, 201))),
        120,
    )


def test_a_deep_tree(write):
    """Level i is or(X, level i + 1) or and(X, level i + 1) over the same X, so only X is left."""
    levels = "".join(f"G{i} {'and' if i % 2 else 'or'} X G{i + 1};" for i in range(5000))
    assert faultbridge.analyze(
        write(f"toplevel G0; {levels} G5000 lambda=1; X lambda=4;")
    ).mttf.max == near(1 / 4)


def test_a_loop_of_dependencies_fails_nothing_of_itself():
    text = "toplevel T; T and A B C; F fdep A B; G fdep B C; H fdep C A; A lambda=1; B lambda=2; C lambda=0;"
    assert (analyze(text).mttf.max, analyze(text).fault_tolerance) == (near(1 / 3), 1)


@pytest.mark.parametrize(
    ("law", "mean", "at_two"),
    [
        ("shape=2 rate=3", 3 * math.gamma(1.5), -math.expm1(-4 / 9)),
        ("shape=0.3 rate=1", math.gamma(1 + 1 / 0.3), -math.expm1(-(2**0.3))),
        ("shape=40 rate=2", 2 * math.gamma(1.025), -math.expm1(-1)),
        (
            "mean=0.5 stddev=1.5",
            math.exp(0.5 + 1.5**2 / 2),
            (1 + math.erf((math.log(2) - 0.5) / 1.5 / 2**0.5)) / 2,
        ),
    ],
)
def test_other_lifetimes_under_static_gates(law, mean, at_two):
    result = analyze(f"toplevel T; T or W N; N lambda=0; W {law};", [2])
    assert (result.mttf.max, result.unreliability[0][1].max) == (near(mean, 1e-7), near(at_two))


def test_another_lifetime_under_a_dynamic_gate_is_refused():
    with pytest.raises(InputError, match='tree:1:25: "W" has a weibull lifetime'):
        analyze("toplevel T; T pand W B; W shape=2 rate=1; B lambda=1;")


def test_where_order_matters_and_the_whole_is_too_large_there_are_bounds(monkeypatch):
    text = "toplevel T; T or G X; G pand A B; F fdep P A B; A lambda=1; B lambda=1; P lambda=1; X lambda=0.1;"
    oracle = Oracle(system(text, "dft"))
    monkeypatch.setattr(job, "AFFORDABLE_STATES", 0)
    result = analyze(text, semantics="dft")
    assert result.bounds_only and "bounds" in result.warnings[0]
    assert (
        result.mttf.min
        <= oracle.mttf(min) * (1 + 1e-9)
        < oracle.mttf(max)
        <= result.mttf.max * (1 + 1e-9)
    )


def test_top_runs_past_the_failure_of_the_system():
    text = "toplevel T; T or X G; G csp A S; X lambda=100; A lambda=1; S lambda=1;"
    assert analyze(text, top="G").mttf.max == near(2)


def test_options_replace_the_defaults():
    assert analyze(
        "toplevel T; T csp A B; A lambda=1; B lambda=1;", dormancy=Fraction(1, 2)
    ).mttf.max == near(5 / 3)
    tie = "toplevel T; T pand A A; A lambda=1;"
    assert [analyze(tie, ties=ties).mttf.max for ties in ("inclusive", "exclusive")] == [
        near(1),
        math.inf,
    ]
