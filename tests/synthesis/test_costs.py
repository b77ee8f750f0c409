"""What a strategy costs against the fixed order, and strategies that always claim."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from support.coupled_trees import pipeline_of
from support.oracle import system
from support.strategies import AlwaysClaiming, tree_with_choices
from synthesis.checks import SAVE_THE_SPARE, in_fixed_order, near, optimum, synthesize, under

from faultbridge.measures.crossings import stretches_above
from faultbridge.recovery.objective import Objective

# For the longest mean life the radio leaves the board to the computer, which risks an early loss.
EARLY_RISK = """toplevel T; T or Computer Downlink; Downlink and Radio Beacon;
Computer csp A B Board; Radio csp R Board;
A lambda=1; B lambda=1; Board lambda=1; R lambda=1; Beacon lambda=0.15;"""
ALWAYS = Objective(always_claim=True)


def test_an_early_risk_and_a_lower_fault_tolerance_are_told():
    found = synthesize(EARLY_RISK)
    attained, fixed_order = under(found.strategy, EARLY_RISK), in_fixed_order(EARLY_RISK)
    crossing = brentq(lambda t: attained.unreliability(t) - fixed_order.unreliability(t), 0.05, 2)
    printed = found.to_json()
    (stretch,) = printed["riskier_than_fixed_order"]
    assert (stretch["from"], stretch["until"]) == (0, pytest.approx(crossing, rel=1e-5))
    assert stretch["unreliability"] == pytest.approx(attained.unreliability(stretch["worst_time"]))
    assert (printed["fault_tolerance"], printed["fault_tolerance_fixed_order"]) == (2, 3)
    assert f"higher unreliability than the fixed order until {crossing:.4g}," in found.warnings[0]
    assert "lowers the fault tolerance from 3 in fixed order to 2" in found.warnings[1]


def test_a_strategy_that_is_never_worse_gets_no_warning():
    assert synthesize(SAVE_THE_SPARE).warnings == ()


@pytest.mark.parametrize("is_costly", [False, True])
def test_curves_that_cross_once(monkeypatch, is_costly):
    """One unit against two in parallel, each of which fails at twice its rate."""
    single = pipeline_of("toplevel A; A lambda=1;").run()
    pair = pipeline_of("toplevel T; T and A B; A lambda=2; B lambda=2;").run()
    monkeypatch.setattr(type(pair), "is_costly_at_each_time", is_costly)
    # With x = exp(-t): x = 2 x^2 - x^4, so x^2 + x = 1.
    crossing = pytest.approx(-math.log((math.sqrt(5) - 1) / 2), rel=1e-4)
    assert [excess[:2] for excess in stretches_above(single, pair)] == [(0, crossing)]
    assert [excess[:2] for excess in stretches_above(pair, single)] == [(crossing, math.inf)]
    assert stretches_above(pair, pair) == []


def test_a_curve_is_interpolated_between_the_points_of_its_grid():
    grid = next(pipeline_of("toplevel A; A lambda=1;").run().grids())
    times = np.array([0, 0.01, 0.3, 1, 2.5])
    assert grid.interpolated(np.exp(-grid.times), times) == pytest.approx(np.exp(-times), rel=1e-7)


def test_always_claiming_keeps_the_fault_tolerance():
    found = synthesize(EARLY_RISK, objective=ALWAYS)
    assert found.mttf == near(AlwaysClaiming(system(EARLY_RISK)).mttf())
    assert found.mttf_fixed_order < found.mttf < optimum(EARLY_RISK).mttf()
    assert under(found.strategy, EARLY_RISK).fault_tolerance() == 3


def test_always_claiming_gives_the_best_strategy_that_never_declines():
    forbids_the_best = leaves_a_gain = 0
    for seed in range(8):
        text = tree_with_choices(seed, events=5)
        expected = AlwaysClaiming(system(text)).mttf()
        found = synthesize(text, reduce=seed % 2 == 0, objective=ALWAYS)
        assert (found.mttf, found.mttf_upper_bound) == (near(expected), near(expected)), seed
        assert under(found.strategy, text).mttf() == expected, seed
        forbids_the_best += expected < optimum(text).mttf()
        leaves_a_gain += expected > in_fixed_order(text).mttf()
    assert forbids_the_best and leaves_a_gain


def test_a_gate_that_no_longer_matters_takes_the_spare_from_its_rival():
    text = """toplevel T; T and M H; M or X G; G csp A S U; H csp B S;
    A lambda=2; B lambda=1; S lambda=1; U lambda=3; X lambda=2;"""
    assert synthesize(text, objective=ALWAYS).mttf == near(AlwaysClaiming(system(text)).mttf())


def test_a_gate_is_not_overtaken_by_a_rival_that_has_no_choice():
    text = """toplevel T; T or K H; K and G X; G csp A S U; H csp B S; F fdep P A B;
    A lambda=1; B lambda=1; S lambda=1; U lambda=9 dorm=1; X lambda=0.1; P lambda=1;"""
    assert synthesize(text, objective=ALWAYS).mttf == near(AlwaysClaiming(system(text)).mttf())


@pytest.mark.parametrize("reduce", [True, False])
def test_a_gate_claims_even_where_declining_would_save_the_system(reduce):
    """If G failed with A, the tie would make the por fail-safe."""
    text = """toplevel T; T or P W; P por A G; G wsp A S U;
    A lambda=1; S lambda=1 dorm=0; U lambda=2 dorm=0; W lambda=0.25;"""
    assert synthesize(text, reduce).mttf == near(4)
    assert synthesize(text, reduce, objective=ALWAYS).mttf == near(1 / 1.25)


def test_always_claiming_for_a_mission():
    found = synthesize(EARLY_RISK, objective=Objective(1, always_claim=True))
    least = AlwaysClaiming(system(EARLY_RISK)).unreliability(1, min)
    assert found.unreliability_lower_bound == pytest.approx(least, rel=1e-6)
    assert least > 1.1 * optimum(EARLY_RISK).unreliability(1, min)
