"""Synthesis for a mission, against closed forms and an exhaustive search over the interpreter."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq
from support.coupled_trees import family, pipeline_of, unreduced
from support.strategies import least_memoryless_unreliability, tree_with_choices
from synthesis.checks import (
    SAVE_THE_SPARE,
    SHORT_OR_LONG,
    in_fixed_order,
    optimum,
    synthesize,
    under,
)

import faultbridge
from faultbridge import InputError
from faultbridge.recovery.objective import Objective
from faultbridge.synthesis import by_parts, module_synthesis, search
from faultbridge.synthesis.hard_module import improved_for_mission
from faultbridge.synthesis.local_machines import LocalSynthesizer
from faultbridge.synthesis.machine import strategy_of

ONE_GATE = f"toplevel G; {SHORT_OR_LONG}"


def for_mission(text, time, **arguments):
    return synthesize(text, objective=Objective(time), **arguments)


def close(value):
    return pytest.approx(value, rel=2e-6)


def assert_figures_hold(found, text, time):
    assert found.unreliability == close(under(found.strategy, text).unreliability(time))
    assert found.unreliability_fixed_order == close(in_fixed_order(text).unreliability(time))
    assert found.unreliability_lower_bound == close(optimum(text).unreliability(time, min))
    assert found.mttf == close(float(under(found.strategy, text).mttf()))
    assert found.mttf_fixed_order == close(float(in_fixed_order(text).mttf()))
    assert found.mttf_upper_bound >= float(optimum(text).mttf()) * (1 - 1e-7)


def risk_with_both_spares(time, first, other_dormant, other_active):
    """That both spares fail within a time, if one is taken at the rate `first`."""
    rates = np.zeros((4, 4))  # both work; only the first; only the other; neither
    rates[0, 1], rates[0, 2], rates[1, 3], rates[2, 3] = other_dormant, first, first, other_active
    return expm((rates - np.diag(rates.sum(axis=1))) * time)[0, 3]


@pytest.mark.parametrize(("time", "first"), [(0.05, "U"), (8, "V")])
def test_the_best_spare_depends_on_the_mission(time, first):
    found = for_mission(ONE_GATE, time)
    assert_figures_hold(found, ONE_GATE, time)
    _, claims = found.strategy.step(found.strategy.initial, frozenset("A"))
    assert [claim.spare for claim in claims] == [first]


def test_a_clock_changes_its_mind_when_the_two_risks_are_equal():
    def advantage_of_u(left):
        return risk_with_both_spares(left, 10, 0.5, 1) - risk_with_both_spares(left, 1, 2, 10)

    found = for_mission(ONE_GATE, 2)
    (decision,) = found.to_json()["with_a_clock"]
    switch = pytest.approx(2 - brentq(advantage_of_u, 0.01, 2), rel=1e-3)
    claims = [{"from": 0, "spare": "V"}, {"from": switch, "spare": "U"}]
    assert decision == {"gate": "G", "after": ["A"], "claims": claims}
    assert for_mission(ONE_GATE, 2, tolerance=2 * found.gap).to_json()["with_a_clock"] == []


def test_the_text_says_what_a_clock_would_buy(cli, write, in_process):
    printed = " ".join(cli("synthesize", write(ONE_GATE), "--time", "2").out.split())
    assert "A strategy with a clock could lower the unreliability by up to 0." in printed
    assert "after the failure of A, G takes V until 1." in printed


@pytest.mark.parametrize("seed", [0, 68, 83, 107, 131, 142])
def test_it_is_the_best_of_all_memoryless_strategies(seed):
    text = tree_with_choices(seed, events=5)
    time = float(in_fixed_order(text).mttf())
    found = for_mission(text, time)
    assert found.gap > 1e-6, "no clock would do better, so the search has nothing to decide"
    assert_figures_hold(found, text, time)
    assert found.unreliability == pytest.approx(least_memoryless_unreliability(text, time), 1e-7)


def test_a_failure_that_no_longer_matters_serves_as_a_clock():
    text = f"{ONE_GATE} Tick lambda=1;"
    with_tick = for_mission(text, 0.8)
    assert with_tick.unreliability < for_mission(ONE_GATE, 0.8).unreliability * (1 - 1e-5)
    assert with_tick.unreliability == close(least_memoryless_unreliability(text, 0.8))


def two_of_three(a, b, c):
    return a * b + a * c + b * c - 2 * a * b * c


def test_by_parts_each_module_does_its_best():
    second = SHORT_OR_LONG.translate(str.maketrans("GAUV", "HBWX")).replace("=10", "=6")
    text = f"toplevel T; T 2of3 G H Y; Y lambda=1; {SHORT_OR_LONG} {second}"
    found = for_mission(text, 1.5, scope="parts")
    assert (found.scope, len(found.strategy.automata)) == ("parts", 2)
    # The modules are independent, so the vote follows from the best of each on its own.
    alone = (ONE_GATE, f"toplevel H; {second}")
    risks = [least_memoryless_unreliability(module, 1.5) for module in alone]
    least_risks = [optimum(module).unreliability(1.5, min) for module in alone]
    assert found.unreliability == close(two_of_three(*risks, 1 - math.exp(-1.5)))
    assert found.unreliability_lower_bound == close(two_of_three(*least_risks, 1 - math.exp(-1.5)))


def test_the_strategy_for_the_mttf_is_taken_if_it_is_better(monkeypatch):
    def worst_choices(decisions, rival, _tolerance):
        return ~rival

    monkeypatch.setattr(module_synthesis, "best_scheduler", worst_choices)
    text = SAVE_THE_SPARE.replace("toplevel T;", "toplevel Top; Top or T X; X lambda=0.1;")
    found = for_mission(text, 1, scope="parts")
    assert found.unreliability == close(optimum(text).unreliability(1, min))


def test_a_module_that_goes_by_its_causes(monkeypatch):
    monkeypatch.setattr(search, "AFFORDABLE_STATES", 0)
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    text = "toplevel T; T or G0 G1; K lambda=0.2; F rdep=20 K L0 L1;"
    for i in range(2):
        text += f"G{i} wsp P{i} S{i} L{i}; P{i} lambda=1;"
        text += f"S{i} lambda=1 dorm=0.5; L{i} lambda=0.4 dorm=0.2;"
    found = for_mission(text, 1, scope="parts")
    assert len(found.strategy.automata) == 2
    assert [found.unreliability] == close(
        unreduced(text, strategy=found.strategy).unreliability([1])
    )
    assert [found.unreliability_lower_bound] == close(unreduced(text, free=True).unreliability([1]))
    assert found.gap < 0.01


def test_a_counted_pool(monkeypatch):
    for name in ("LEAST_STATES_FOR_COUNTING", "LEAST_SAVING"):
        monkeypatch.setattr(module_synthesis, name, 0)
    text = "toplevel T; T 2of3 G0 G1 G2; S0 lambda=2 dorm=0.1; S1 lambda=2 dorm=0.1;"
    text += "".join(f"G{i} wsp P{i} S0 S1; P{i} lambda=1;" for i in range(3))
    found = for_mission(text, 0.5)
    assert_figures_hold(found, text, 0.5)
    assert found.unreliability < 0.99 * found.unreliability_fixed_order


def test_a_hard_module_gains_by_other_orders():
    text = family("ring", 5)
    pipeline = pipeline_of(text)
    module, local = pipeline.check(), LocalSynthesizer(2_000)
    machines = improved_for_mission(
        local.machines(module), module, local, pipeline.part_solver, 4e5
    )
    (attained,) = unreduced(text, strategy=strategy_of(machines)).unreliability([4e5])
    assert attained < 0.95 * unreduced(text).unreliability([4e5])[0]


def test_a_mission_of_no_length_decides_the_claims_at_time_0():
    text = "toplevel T; T and G H; G csp A S; H csp B S; A prob=0.5; B prob=0.5; S lambda=1;"
    text = text.replace("T and G H", "T or H K; K and G X; X prob=0.1")
    found = for_mission(text, 0)
    # If both primaries fail, H should get the spare; then the top fails only with X.
    assert (found.unreliability, found.unreliability_fixed_order) == (close(0.025), close(0.025))
    other_order = for_mission(text.replace("or H K", "or K H"), 0)
    assert other_order.unreliability == close(0.025)
    assert other_order.unreliability_fixed_order == close(0.25)


def test_a_claim_at_time_0_is_for_the_whole_mission():
    text = ONE_GATE.replace("A U V", "A V U").replace("A lambda=1", "A prob=1")
    assert for_mission(text, 0.05).unreliability == close(risk_with_both_spares(0.05, 1, 2, 10))


@pytest.mark.parametrize("time", [1e-150, 1e-9, 1e9, 1e150])
def test_any_length_of_mission(time):
    found = for_mission(SAVE_THE_SPARE, time)
    # Three failures: the first of two primaries, the other, and then the spare.
    assert found.unreliability == close(min(float(Fraction(time) ** 3 / 3), 1) if time < 1 else 1)
    assert math.isfinite(found.gap)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"time": 1, "exact": True}, "--exact excludes --time"),
        ({"time": [1, 2]}, "takes one --time"),
        ({"time": -1}, "a time must be 0 or"),
        ({"time": "15y"}, "--time-unit"),
    ],
)
def test_bad_arguments(in_process, arguments, words):
    with pytest.raises(InputError, match=words):
        faultbridge.synthesize(SAVE_THE_SPARE, **arguments)
