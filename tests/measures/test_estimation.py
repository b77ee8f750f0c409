"""The vectorised simulation, against `--no-reduce` and closed forms. All runs are seeded."""

import math

import numpy as np
import pytest
from support.coupled_trees import family, pipeline_of, unreduced
from support.trees import random_tree

from faultbridge.jobs.synthesize import synthesize_tree
from faultbridge.measures.estimation import estimates
from faultbridge.measures.estimation.batch_means import BatchMeans, FailureWeights
from faultbridge.measures.estimation.runs import Sampler, can_be_sampled
from faultbridge.measures.figures import MTTF, Measure
from faultbridge.measures.hard_tree import hard_as_a_whole, with_hard_modules

RUNS = 20_000


def assert_runs_agree(text, semantics="nddft", strategy=None):
    """The share of runs that have failed lies within five standard errors, at three times."""
    system = pipeline_of(text, semantics=semantics).check(strategy)
    times = Sampler(system).run(RUNS, np.random.default_rng(0)).times
    expected = unreduced(text, semantics, strategy)
    horizons = [0, 0.3, 1.5]
    least, greatest = (expected.unreliability(horizons, goal) for goal in ("max", "min"))
    for horizon, low, high in zip(horizons, least, greatest):
        share = np.mean(times <= horizon)
        nearest = min(max(share, low), high)
        assert abs(share - nearest) <= 5 * math.sqrt(nearest * (1 - nearest) / RUNS) + 1e-9


@pytest.mark.parametrize("seed", range(36))
def test_runs_of_random_trees_agree_with_no_reduce(seed):
    text, semantics = random_tree(seed), "dft" if seed % 2 else "nddft"
    if not can_be_sampled(pipeline_of(text, semantics=semantics).check()):
        pytest.skip("a draw may decide what a restriction refuses")
    assert_runs_agree(text, semantics)


def test_runs_follow_a_strategy(models):
    text = (models / "memory_power.dft").read_text()
    pipeline = pipeline_of(text)
    assert_runs_agree(text, strategy=synthesize_tree(pipeline.tree, pipeline.options).strategy)


def test_a_run_in_which_all_failures_are_refused_ends():
    text = "toplevel T; T and A B; M mutex A B; A lambda=1; B lambda=1;"
    times = Sampler(pipeline_of(text).check()).run(100, np.random.default_rng(0)).times
    assert np.all(times == math.inf)


def test_a_weibull_event_fails_at_its_own_time():
    text = "toplevel T; T and W A; W shape=2 rate=3; A lambda=1;"
    times = Sampler(pipeline_of(text).check()).run(RUNS, np.random.default_rng(0)).times
    expected = (1 - math.exp(-((2 / 3) ** 2))) * (1 - math.exp(-2))
    assert np.mean(times <= 2) == pytest.approx(expected, abs=0.015)


def estimate(tree, measure, monkeypatch, seed=0):
    monkeypatch.setattr(estimates, "_MOST_RUNS", 3_000)
    estimator = estimates.Estimator(tree, seed)
    return sum((estimator.batch(measure) for _ in range(12)), BatchMeans()).interval()


def whole(text):
    pipeline = pipeline_of(text)
    return hard_as_a_whole(pipeline.check(), pipeline.part_solver)


def assert_near(found, expected, relative_margin):
    margin = found.high - found.value
    assert abs(found.value - expected) < 2 * margin < 2 * relative_margin * expected


@pytest.mark.parametrize(
    ("text", "time", "expected"),
    [
        ("T csp A B C D; A lambda=1; B lambda=1; C lambda=1; D lambda=1;", 1e-5, 1e-20 / 24),
        ("T and A B C; A prob=1e-6; B prob=1e-7; C lambda=1 phases=2;", 1e-4, 1e-13 * 1e-8 / 2),
    ],
)
def test_a_rare_failure_is_estimated_closely(monkeypatch, text, time, expected):
    found = estimate(whole(f"toplevel T; {text}"), Measure("unreliability", time), monkeypatch)
    assert_near(found, expected, relative_margin=0.05)


def test_the_interval_leaves_room_for_survivors_that_no_run_has_shown(monkeypatch):
    tree = whole("toplevel T; T csp A B; A lambda=1; B lambda=1;")
    found = estimate(tree, Measure("unreliability", 16), monkeypatch)
    assert found.value == 1
    assert 0.999 < found.low < 1 - (1 + 16) * math.exp(-16)


def test_only_the_hard_module_is_simulated(monkeypatch):
    """The rest multiplies the failure by 1e-12, which no run has to see."""
    ring = family("ring", 4)
    text = ring.replace("toplevel System", "toplevel T; T and System X; X prob=1e-12")
    pipeline = pipeline_of(text)
    tree = with_hard_modules(pipeline.split(pipeline.rewrite()), pipeline.part_solver, 100)
    (of_ring,) = unreduced(ring).unreliability([1e6])
    assert_near(estimate(tree, Measure("unreliability", 1e6), monkeypatch), 1e-12 * of_ring, 0.02)


@pytest.mark.parametrize("in_series", ["", "; T or System X; X lambda=1e-6"])
def test_the_mttf_is_estimated(monkeypatch, in_series):
    text = family("ring", 4).replace(
        "toplevel System", f"toplevel {'T' if in_series else 'System'}{in_series}"
    )
    pipeline = pipeline_of(text)
    tree = with_hard_modules(pipeline.split(pipeline.rewrite()), pipeline.part_solver, 100)
    assert_near(estimate(tree, MTTF, monkeypatch), unreduced(text).mttf(), 0.02)


def test_a_seed_repeats_its_estimate(monkeypatch):
    tree = whole("toplevel T; T csp A B; A lambda=1; B lambda=1;")
    first, again, other = (estimate(tree, MTTF, monkeypatch, seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_interval_is_students():
    """Ten values of mean 3 and standard deviation sqrt(10/9); t is 2.262 for 9 degrees."""
    found = BatchMeans((2.0, 4.0) * 5).interval()
    assert found == pytest.approx((3, 3 - 2.262 / 3, 3 + 2.262 / 3), rel=1e-3)


def test_there_is_no_interval_while_a_few_runs_carry_all_weight():
    values = (2.0, 4.0) * 5
    assert BatchMeans(values, (FailureWeights(100, 100, 900),)).interval() is not None
    assert BatchMeans(values, (FailureWeights(100, 1000, 900),)).interval() is None
    assert BatchMeans(values[1:]).interval() is None
