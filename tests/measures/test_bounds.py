"""Envelopes and truncation: at every step the bounds contain what `--no-reduce` gives."""

import math
from fractions import Fraction
from functools import cache

import pytest
from support.coupled_trees import family, pipeline_of, symmetric_tree, tree_with_causes, unreduced
from support.oracle import system
from support.trees import random_tree

from faultbridge.measures.bounds.envelope import earliest_failure, latest_failure
from faultbridge.measures.bounds.rates import highest_total_rate
from faultbridge.measures.bounds.refinement import closer_bounds, first_bounds
from faultbridge.measures.bounds.truncated import Truncator
from faultbridge.measures.figures import (
    FAILURE_PROBABILITY,
    FAULT_TOLERANCE,
    MTTF,
    Measure,
    Question,
)
from faultbridge.measures.hard_tree import hard_as_a_whole, with_hard_modules

UNRELIABILITIES = [Measure("unreliability", time) for time in (0, 1e-3, 0.7)]
QUESTION = Question((MTTF, FAILURE_PROBABILITY, FAULT_TOLERANCE, *UNRELIABILITIES), 1e-6)
TREES = [*((random_tree, seed) for seed in range(8)), (tree_with_causes, 1), (symmetric_tree, 2)]


def true_ranges(lifetime):
    ranges = {
        MTTF: (lifetime.mttf("min"), lifetime.mttf("max")),
        FAILURE_PROBABILITY: [lifetime.failure_probability(goal) for goal in ("max", "min")],
        FAULT_TOLERANCE: [lifetime.fault_tolerance()] * 2,
    }
    for each in UNRELIABILITIES:
        ranges[each] = [lifetime.unreliability([each.time], goal)[0] for goal in ("max", "min")]
    return ranges


def assert_contains(bounds, ranges):
    for measure, (least, greatest) in ranges.items():
        assert bounds[measure].low <= least * (1 + 2e-7), measure
        assert bounds[measure].high >= greatest * (1 - 2e-7), measure


def steps_of(tree, pipeline, question=QUESTION, seconds_left=1e9):
    steps = closer_bounds(tree, question, pipeline.reductions, lambda: seconds_left)
    return [first_bounds(tree, question), *steps]


@cache
def refined(make, seed):
    text, semantics = make(seed), "dft" if seed % 2 else "nddft"
    pipeline = pipeline_of(text, semantics=semantics)
    tree = hard_as_a_whole(pipeline.rewrite(), pipeline.part_solver)
    return steps_of(tree, pipeline), unreduced(text, semantics)


@pytest.mark.parametrize(("make", "seed"), TREES)
def test_bounds_cut_short_anywhere_contain_the_value_and_close_on_it(make, seed):
    steps, expected = refined(make, seed)
    ranges = true_ranges(expected)
    for bounds in steps:
        assert_contains(bounds, ranges)
    if expected.is_determined:
        assert QUESTION.still_open(steps[-1]) == []


def test_the_random_trees_are_cut_short():
    with_open_steps = [
        sum(bool(QUESTION.still_open(bounds)) for bounds in refined(*tree)[0]) for tree in TREES
    ]
    assert sum(count >= 3 for count in with_open_steps) >= len(TREES) / 2


@pytest.mark.parametrize("seed", range(10, 40))
def test_the_envelope_contains_the_value(seed):
    text, semantics = random_tree(seed), "dft" if seed % 2 else "nddft"
    pipeline = pipeline_of(text, semantics=semantics)
    tree = hard_as_a_whole(pipeline.check(), pipeline.part_solver)
    assert_contains(first_bounds(tree, QUESTION), true_ranges(unreduced(text, semantics)))


def test_the_envelope_of_a_tree_without_sharing_is_exact():
    static = system(
        "toplevel T; T 2of3 A B G; G and C D; A lambda=1; B lambda=1; C lambda=1; D prob=1;"
    )
    assert earliest_failure(static).mttf() == pytest.approx(5 / 6)
    assert latest_failure(static).mttf() == pytest.approx(5 / 6)


def test_cold_spares_live_no_longer_than_one_after_the_other():
    cold = system("toplevel T; T csp A B C; A lambda=2; B lambda=2; C lambda=2;")
    assert latest_failure(cold).mttf() == pytest.approx(3 / 2)
    assert earliest_failure(cold).mttf() == pytest.approx((1 + 1 / 2 + 1 / 3) / 2)


def test_the_total_rate_counts_one_unit_for_each_gate():
    text = """toplevel T; T or G H; G wsp A S U; H wsp B S U; A lambda=1; B lambda=9;
        S lambda=4 dorm=0.5; U lambda=6 dorm=0;"""
    # It is greatest where G holds U, while B works and S is dormant.
    assert highest_total_rate(system(text)) == Fraction(6 + 9 + 2)


def test_a_run_that_goes_beyond_alive_needs_one_more_failure():
    """With no failure allowed, the shortest life is that of two: at the rate 2, and at most 3."""
    pipeline = pipeline_of("toplevel T; T and G X; G csp A B; A lambda=1; B lambda=2; X lambda=1;")
    truncation = Truncator(pipeline.check(), "given", pipeline.reductions).by_failures(0)
    assert truncation.fault_tolerance() == (2, math.inf)
    assert truncation.time_scales.highest_rate == 3


def test_no_step_starts_that_would_overrun_the_time_left():
    pipeline = pipeline_of(family("ring", 5))
    tree = hard_as_a_whole(pipeline.rewrite(), pipeline.part_solver)
    question = Question((MTTF,), 1e-6)
    assert len(steps_of(tree, pipeline, question, seconds_left=0)) == 2


def test_only_the_hard_module_is_bounded():
    """The ring is in series with an event that fails far sooner, so its bounds hardly show."""
    text = family("ring", 4).replace("toplevel System", "toplevel T; T or System X; X lambda=1")
    pipeline = pipeline_of(text)
    tree = with_hard_modules(pipeline.split(pipeline.rewrite()), pipeline.part_solver, 100)
    assert ["X" in module.nodes for module in tree.modules.values()] == [False]
    bounds = first_bounds(tree, Question((MTTF,), 1e-6))[MTTF]
    assert bounds.low <= 1 <= bounds.high < 1 + 1e-6
