"""The measures of whole trees, against closed forms and the oracle."""

import math
import random
from dataclasses import astuple
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy.special import gammainc
from support.oracle import Oracle, system
from support.trees import ALL, modular_tree, random_tree

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs import analyze as job
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.measures.lifetime import Lifetime, solve_lifetime
from faultbridge.measures.part import Part
from faultbridge.measures.part_solver import PartSolver
from faultbridge.runtime.errors import InternalError
from faultbridge.runtime.files import Source

STATIC = ("and", "or", "vot", "fdep", "pdep", "prob", "side")
SEEDS_FOR_ORACLE = range(1, 9)
SEEDS_FOR_WHOLE = range(9, 25)
# Under `dft`, G fails with P only if A goes before B.
RACE = "G pand A B; F fdep P A B; A lambda=1; B lambda=1; P lambda=1;"


def pipeline_of(text, **options):
    chosen = Options(**options)
    return Pipeline(load_tree(Source("tree", text), chosen), chosen)


def lifetime_of(text, top=None, **options):
    return pipeline_of(text, **options).run(top=top)


def analyze(text, top=None, **options):
    pipeline = pipeline_of(text, **options)
    return job.analyze_tree(pipeline.tree, pipeline.options, top=top)


@cache
def modular_lifetime(seed):
    return lifetime_of(modular_tree(seed))


def events(names, law):
    return " ".join(f"{name} {law};" for name in names)


def near(value, rel=1e-8):
    return pytest.approx(float(value), rel=rel, abs=0)


def check_probabilities(lifetime, oracle, times):
    """Each goal is checked by itself, since `analyze` sorts the two ends of a range."""
    assert lifetime.fault_tolerance() == oracle.fault_tolerance()
    assert lifetime.failure_probability("max") == near(oracle.failure_probability(min))
    assert lifetime.failure_probability("min") == near(oracle.failure_probability(max))
    least = [oracle.unreliability(time, min) for time in times]
    greatest = least
    if lifetime.split.system.semantics == "dft":
        greatest = [oracle.unreliability(time, max) for time in times]
    assert lifetime.unreliability(times, "max") == pytest.approx(least, rel=1e-6, abs=1e-10)
    assert lifetime.unreliability(times, "min") == pytest.approx(greatest, rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("seed", range(32))
@pytest.mark.parametrize("semantics", ["nddft", "dft"])
def test_random_trees_agree_with_the_interpreter(seed, semantics):
    text = random_tree(seed, ALL if seed % 4 else STATIC, events=5)
    top = random.Random(seed).choice([None, None, "G1", "E0"])
    oracle = Oracle(system(text, semantics, top=top))

    lifetime = lifetime_of(text, top, semantics=semantics)
    if lifetime.is_determined or lifetime.is_one_part:
        found = (lifetime.mttf("min"), lifetime.mttf("max"))
    else:  # the parts give only bounds, so `analyze` solves the tree whole
        found = astuple(analyze(text, top, semantics=semantics).mttf)
    assert found == (near(oracle.mttf(min)), near(oracle.mttf(max)))
    times = [0, 0.7] if seed % 4 < 2 else [0]  # the oracle's integration is slow
    check_probabilities(lifetime, oracle, times)


@pytest.mark.parametrize("seeds", [SEEDS_FOR_ORACLE, SEEDS_FOR_WHOLE])
def test_the_modular_trees_do_split_and_have_equal_parts(seeds):
    """A few do not split, because a dependency makes all parts but one irrelevant."""
    all_blocks = [modular_lifetime(seed).blocks for seed in seeds]
    all_parts = [[block for block in blocks if isinstance(block, Part)] for blocks in all_blocks]
    assert sum(len(parts) >= 2 for parts in all_parts) >= 0.75 * len(seeds)
    assert any(len(set(parts)) < len(parts) for parts in all_parts)


@pytest.mark.parametrize("seed", SEEDS_FOR_ORACLE)
def test_trees_of_several_parts_agree_with_the_interpreter(seed):
    text = modular_tree(seed)
    semantics = "dft" if seed % 4 == 3 else "nddft"
    oracle = Oracle(system(text, semantics))
    lifetime = lifetime_of(text, semantics=semantics)

    assert lifetime.mttf("min") == near(oracle.mttf(min))
    assert lifetime.mttf("max") == near(oracle.mttf(max))
    check_probabilities(lifetime, oracle, [0.3] if seed < 3 else [])


@pytest.mark.parametrize("seed", SEEDS_FOR_WHOLE)
def test_trees_of_several_parts_agree_with_one_state_space(seed):
    by_parts = modular_lifetime(seed)
    whole = lifetime_of(modular_tree(seed), reduce=False)

    assert whole.is_one_part
    assert by_parts.mttf() == near(whole.mttf())
    assert by_parts.failure_probability() == near(whole.failure_probability())
    assert by_parts.fault_tolerance() == whole.fault_tolerance()
    times = [0.01, 2]
    assert by_parts.unreliability(times) == pytest.approx(whole.unreliability(times), rel=1e-7)


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("time", [1e-9, 1e-3, 1, 30])
def test_tiny_unreliabilities_keep_their_digits(reduce, time):
    text = f"toplevel T; T and G X; G csp A B C D; X lambda=2; {events('ABCD', 'lambda=1')}"
    four_cold_units = gammainc(4, time)  # an Erlang life
    expected = four_cold_units * -math.expm1(-2 * time)
    assert lifetime_of(text, reduce=reduce).unreliability([time]) == [near(expected, 1e-7)]


@pytest.mark.parametrize(
    "rates", [(1e-9, 1, 1e6, 1e-3), (1e12, 1e-12, 1, 1), (1e-30, 1e30, 1e-30, 1e-20)]
)
def test_rates_far_apart(rates):
    text = "toplevel T; T and G H; G wsp A B; H wsp C D;"
    for name, rate in zip("ABCD", rates):
        text += f"{name} lambda={rate} dorm=1e-3;"
    assert lifetime_of(text).mttf() == near(Oracle(system(text)).mttf())


def test_a_rare_long_life_counts():
    text = "toplevel T; T or G X; G pand A B; A lambda=1e7; B lambda=1e-7; X lambda=1e-20;"
    assert lifetime_of(text).mttf() == near(Oracle(system(text)).mttf())


def test_a_wide_vote_is_a_sum_of_order_statistics():
    names = [f"E{i}" for i in range(100)]
    lifetime = lifetime_of(f"toplevel T; T 60of100 {' '.join(names)}; {events(names, 'lambda=1')}")
    assert lifetime.mttf() == near(sum(1 / working for working in range(41, 101)))
    assert lifetime.fault_tolerance() == 60


def test_a_deep_tree(write):
    """Level i is or(X, level i + 1) or and(X, level i + 1) over the same X, so only X is left."""
    levels = "".join(f"G{i} {'and' if i % 2 else 'or'} X G{i + 1};" for i in range(5000))
    path = write(f"toplevel G0; {levels} G5000 lambda=1; X lambda=4;")
    assert faultbridge.analyze(path).mttf.max == near(1 / 4)


def test_a_loop_of_dependencies_fails_nothing_of_itself():
    lifetime = lifetime_of("""toplevel T; T and A B C; F fdep A B; G fdep B C; H fdep C A;
        A lambda=1; B lambda=2; C lambda=0;""")
    assert lifetime.mttf() == near(1 / 3)
    assert lifetime.fault_tolerance() == 1


@pytest.mark.parametrize(
    ("law", "mean", "unreliability_at_2"),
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
def test_other_lifetimes_under_static_gates(law, mean, unreliability_at_2):
    lifetime = lifetime_of(f"toplevel T; T or W N; N lambda=0; W {law};")
    assert lifetime.mttf() == near(mean, 1e-7)
    assert lifetime.unreliability([2]) == [near(unreliability_at_2)]


@pytest.mark.parametrize(
    ("law", "mean"),
    [("mean=0 stddev=8", math.exp(8**2 / 2)), ("shape=0.025 rate=1", math.factorial(40))],
)
def test_a_mean_that_lies_far_out_in_the_tail(law, mean):
    assert lifetime_of(f"toplevel W; W {law};").mttf() == near(mean, 1e-7)


def test_another_lifetime_under_a_dynamic_gate_is_refused():
    with pytest.raises(InputError, match='tree:1:25: "W" has a weibull lifetime'):
        lifetime_of("toplevel T; T pand W B; W shape=2 rate=1; B lambda=1;")


def test_where_order_matters_and_the_whole_is_too_large_there_are_bounds(monkeypatch):
    text = f"toplevel T; T or G X; X lambda=0.1 phases=2; {RACE}"
    oracle = Oracle(system(text, "dft"))
    monkeypatch.setattr(Lifetime, "estimated_states", lambda _: math.inf)
    result = analyze(text, semantics="dft")

    assert result.bounds_only
    assert "bounds" in result.warnings[0]
    # Here one order is the best at all times, so the bounds are attained.
    lifetime = lifetime_of(text, semantics="dft")
    assert lifetime.mttf("min") == near(oracle.mttf(min))
    assert lifetime.mttf("max") == near(oracle.mttf(max))
    assert oracle.mttf(min) < oracle.mttf(max)


def test_a_part_with_several_outputs_and_an_open_order_grows_to_its_module():
    text = f"""toplevel T; T or M Z; M 2of3 G A X; {RACE}
        X lambda=1; Z lambda=0.1;"""
    lifetime = lifetime_of(text, semantics="dft")
    assert not lifetime.is_determined
    assert not lifetime.is_one_part
    check_probabilities(lifetime, Oracle(system(text, "dft")), [1])


def test_free_claims_give_the_best_strategy():
    text = """toplevel T; T wsp A Cold Warm;
        A lambda=1; Cold lambda=1 dorm=0; Warm lambda=1 dorm=1;"""
    pipeline = pipeline_of(text)
    split = pipeline.split(pipeline.rewrite())
    best = solve_lifetime(split, PartSolver(), free=split.parts[0].outputs)
    # Warm survives A with probability 1/2, and is then used first.
    assert best.mttf("max") == near(1 + 1 / 2 + 1)
    # In fixed order it has to survive Cold too.
    assert solve_lifetime(split, PartSolver()).mttf("max") == near(1 + 1 + 1 / 4)


def test_curves_of_the_top_and_of_one_block():
    lifetime = lifetime_of("toplevel T; T or A B; A lambda=1; B shape=1 rate=0.5;")
    grid = next(lifetime.grids())

    def decay(rate):
        return pytest.approx([math.exp(-rate * time) for time in grid.times], abs=1e-12)

    assert lifetime.reliability_curve(grid, "max") == decay(3)
    assert 1 - lifetime.unreliability_curve(grid, "max") == decay(3)
    assert lifetime.block_reliability("A", grid, "max") == decay(1)


def test_a_unit_of_a_2_of_3_vote_decides_while_exactly_one_other_works():
    lifetime = lifetime_of(f"toplevel T; T 2of3 A B C; {events('ABC', 'lambda=1')}")
    grid = next(lifetime.grids())
    works = np.exp(-grid.times)
    assert lifetime.birnbaum_curve("A", grid, "max") == pytest.approx(2 * works * (1 - works))


def test_the_states_of_a_tree_and_of_one_part_are_estimated():
    """A cold pair works in 2 states. Two in parallel then work in 3 * 3 - 1."""
    lifetime = lifetime_of(
        f"toplevel T; T and G H; G csp A B; H csp C D; {events('ABCD', 'lambda=1')}"
    )
    assert lifetime.estimated_states() == 8
    assert lifetime.estimated_states(lifetime.split.parts[0].outputs[0]) == 2


def test_a_failure_probability_from_plain_events_and_a_part_with_two_outputs():
    """A and B fail in one order or the other, so Late and P decide."""
    lifetime = lifetime_of("""toplevel T; T and M X; M or Late N; N and Early P;
        Early pand A B; Late pand B A; A lambda=3; B lambda=1; P prob=0.5; X lambda=1;""")
    assert lifetime.failure_probability() == near(1 / 4 + 3 / 4 * 0.5)


def test_an_event_that_cannot_fail_is_no_way_to_the_top():
    pipeline = pipeline_of("toplevel A; A lambda=0;")
    lifetime = pipeline.solve(pipeline.split(pipeline.check()))
    assert lifetime.fault_tolerance() == math.inf


def test_one_part_has_a_least_and_a_greatest_mttf():
    text = f"toplevel T; T or G X; X lambda=1; {RACE}"
    oracle = Oracle(system(text, "dft"))
    lifetime = lifetime_of(text, semantics="dft", reduce=False)
    assert lifetime.mttf("min") == near(oracle.mttf(min))
    assert lifetime.mttf("max") == near(oracle.mttf(max))


@pytest.mark.parametrize("law", ["mean=600 stddev=1", "mean=-600 stddev=1", "shape=0.005 rate=1"])
def test_a_lifetime_beyond_the_range_of_a_double_is_refused(law):
    with pytest.raises(InputError, match='"W" lies beyond'):
        lifetime_of(f"toplevel W; W {law};").mttf()


def test_a_diagram_is_used_again_only_for_the_same_static_top():
    def solved(gate, rate, similar=None):
        pipeline = pipeline_of(f"toplevel T; T {gate} A B; A lambda={rate}; B shape=1 rate=1;")
        return solve_lifetime(pipeline.split(pipeline.check()), PartSolver(), similar=similar)

    series = solved("or", 1)
    faster_series = solved("or", 3, similar=series)
    assert faster_series.function is series.function
    assert faster_series.mttf() == near(1 / 4)
    assert solved("and", 1, similar=series).mttf() == near(3 / 2)


@pytest.mark.parametrize(("computed", "reported"), [(-1e-12, 0), (1 + 1e-12, 1)])
def test_only_a_rounding_error_is_cut_off_a_probability(monkeypatch, computed, reported):
    lifetime = lifetime_of("toplevel A; A lambda=1;")

    def pretend(value):
        monkeypatch.setattr(Lifetime, "at", lambda *_: np.array([[1 - value], [value]]))

    pretend(computed)
    assert lifetime.unreliability([1]) == [reported]
    pretend(reported + (computed - reported) * 1e9)
    with pytest.raises(InternalError, match="a probability of"):
        lifetime.unreliability([1])


def test_top_runs_past_the_failure_of_the_system():
    text = "toplevel T; T or X G; G csp A S; X lambda=100; A lambda=1; S lambda=1;"
    assert lifetime_of(text, top="G").mttf() == near(2)


def test_options_replace_the_defaults():
    spare = "toplevel T; T csp A B; A lambda=1; B lambda=1;"
    assert lifetime_of(spare, dormancy=Fraction(1, 2)).mttf() == near(5 / 3)
    tie = "toplevel T; T pand A A; A lambda=1;"
    assert lifetime_of(tie, ties="inclusive").mttf() == near(1)
    assert lifetime_of(tie, ties="exclusive").mttf() == math.inf
