"""Synthesis by parts and its bound, against brute force on the whole tree."""

import pytest
from support.oracle import Oracle
from support.trees import modular_tree
from synthesis.checks import (
    POOL,
    SHORT_OR_LONG,
    at_most,
    attained,
    in_fixed_order,
    near,
    optimum,
    pipeline,
    search,
)

from faultbridge import InputError
from faultbridge.synthesis import by_parts
from faultbridge.synthesis.by_parts import bounding_lifetime, plan_modules, systems_to_synthesize
from faultbridge.synthesis.machine import strategy_of
from faultbridge.tree.model import Kind

# The pool has two outputs, so its module also holds X and Y, and the gates up to M.
POOL_MODULE = f"M and U V; U or G X; V or H Y; {POOL}"
WITH_WEAR = f"toplevel T; T or Wear M; Wear lambda=0.1; {POOL_MODULE}"
PLAIN_X_Y = "X lambda=0.5; Y lambda=0.2;"


def plan_of(text):
    steps = pipeline(text)
    return plan_modules(steps.run(keep_events=True), steps.part_solver)


def watched_events(found):
    events = set()
    for automaton in strategy_of(found.best.machines).automata:
        events.update(automaton.events)
    return events


def test_modular_trees(solved_systems):
    """By parts, by brute force, and by Storm on the unreduced tree."""
    with_gain = 0
    with_reuse = 0
    with_several_modules = 0
    for seed in (5, 8, 9, 11, 23):  # the last line checks that they reach what they are here for
        text = modular_tree(seed, shapes=("two spares", "pool"))
        solved_systems.clear()
        found = search(text, "parts")
        with_reuse += len(solved_systems) < len(found.best.systems)
        with_several_modules += len(found.best.systems) > 1
        with_gain += found.best.performance.mttf > found.fixed_order.mttf * 1.0001

        best = optimum(text).mttf()
        assert found.scope == "parts", seed
        assert found.fixed_order.mttf == near(in_fixed_order(text).mttf()), seed
        assert found.best.performance.mttf == near(attained(found, text).mttf()), seed
        assert found.best.performance.mttf == pytest.approx(best, rel=1e-3), seed
        assert at_most(best, found.bound.mttf), seed
        assert found.bound.mttf == pytest.approx(best, rel=1e-3), seed
        assert search(text, reduce=False).best.performance.mttf == near(best), seed
    assert min(with_gain, with_reuse, with_several_modules) >= 2


@pytest.mark.parametrize(
    "text",
    [
        f"toplevel T; T and G K; K csp P Q; P lambda=2; Q lambda=2; {SHORT_OR_LONG}",
        f"{WITH_WEAR} {PLAIN_X_Y}",
    ],
    ids=["beside a part without a choice", "a pool"],
)
def test_the_bound_is_the_best_reliability_for_each_horizon(text):
    steps = pipeline(text)
    bound = bounding_lifetime(steps.run(), steps.part_solver)
    oracle = optimum(text)
    times = [0.3, 2]
    expected = [oracle.unreliability(time, min) for time in times]
    assert bound.unreliability(times) == pytest.approx(expected, rel=1e-6)


def test_without_a_choice_the_bound_is_the_fixed_order():
    found = search("toplevel T; T and G X; G csp A S; A lambda=1; S lambda=1; X lambda=1;")
    assert found.scope == "parts"
    assert found.bound.mttf == near(2 + 1 - 3 / 4)
    assert found.best.performance.mttf == near(2 + 1 - 3 / 4)


def test_a_part_grows_to_its_module_and_no_further():
    """Whether the spare should be saved depends on X and Y, which lie outside the pool."""
    text = f"{WITH_WEAR} {PLAIN_X_Y}"
    found = search(text, "parts")
    assert found.best.performance.mttf == near(optimum(text).mttf())
    assert watched_events(found) & {"X", "Y"}
    assert "Wear" not in found.best.systems[0].nodes
    assert found.warnings == ()


def test_equal_modules_in_different_places_get_different_claims():
    """G1 is in series with a fast event, and G2 is not."""
    modules = "".join(
        f"G{i} wsp A{i} U{i} V{i}; A{i} lambda=1; U{i} lambda=1 dorm=0.5; V{i} lambda=10 dorm=0.2;"
        for i in (1, 2)
    )
    text = f"toplevel T; T and Short G2; Short or G1 Wear; Wear lambda=20; {modules}"
    strategy = strategy_of(search(text, "parts").best.machines)
    _, claims = strategy.step(strategy.initial, frozenset({"A1", "A2"}))
    assert [claim.spare for claim in claims] == ["U1", "V2"]


@pytest.mark.parametrize(
    "x",
    ["X lambda=1 phases=2;", "X lambda=0.5; D pdep=0.5 Y X;", "X lambda=0.5; D fdep Y X;"],
    ids=["Erlang", "pdep", "fdep"],
)
def test_a_machine_does_not_watch_what_it_could_not_follow(x):
    text = f"{WITH_WEAR} {x} Y lambda=0.2;"
    found = search(text, "parts")
    assert watched_events(found) - {"Y"} == {"A", "B"}
    assert found.best.performance.mttf == near(attained(found, text).mttf())
    assert found.best.performance.mttf > found.fixed_order.mttf * 1.01
    assert at_most(optimum(text).mttf(), found.bound.mttf)


def test_phases_beside_a_choice_are_refused():
    text = f"{WITH_WEAR} {PLAIN_X_Y}".replace("B lambda=1", "B lambda=1 phases=2")
    with pytest.raises(InputError, match='"B" has phases.* choice of "G"'):
        plan_of(text)


def test_a_module_that_is_too_large(monkeypatch):
    """Its gates choose as if X and Y were not there, and the bound is that of a truncation."""
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    text = f"{WITH_WEAR} {PLAIN_X_Y}"
    found = search(text, "parts")
    assert watched_events(found) == {"A", "B"}
    assert found.best.performance.mttf == near(attained(found, text).mttf())
    assert found.fixed_order.mttf * 1.01 < found.best.performance.mttf < optimum(text).mttf()
    assert optimum(text).mttf() < found.bound.mttf < 1.02 * optimum(text).mttf()
    assert found.is_truncated
    [warning] = found.warnings
    assert 'around "G", "H" cannot be solved as one' in warning
    assert search(text, "auto").warnings == ()  # the whole tree is solved instead


@pytest.mark.parametrize(("kind", "best_mttf"), [("2of3", 5 / 2), ("1of3", 1)])
def test_an_unbuilt_part_keeps_the_gates_above_it(monkeypatch, kind, best_mttf):
    """Cut down to the pool, the top is an and of G and H in the first case, and else an or."""
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    text = f"""toplevel T; T or R M K; R and P Q; M {kind} U H Y; U and G X; {POOL} {PLAIN_X_Y}
        K wsp C D E; C lambda=1; D lambda=1 dorm=0; E lambda=1 dorm=1; P lambda=1; Q lambda=1;"""
    plan = plan_of(text)
    [pool] = [system for system in systems_to_synthesize(plan) if "G" in system.nodes]
    assert Oracle(pool, free=True).mttf() == best_mttf
    assert plan.gates_without_module() == ["G", "H"]


def test_a_module_of_one_part_is_never_too_large(monkeypatch):
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    plan = plan_of(f"toplevel T; T or G Wear; Wear lambda=1; {SHORT_OR_LONG}")
    assert (plan.modules, plan.unbuilt) == ({"G"}, set())


def test_a_module_with_a_weibull_event_is_not_built():
    """Of shape 1, X is exponential. The bound is below that in which the gates never fail."""
    text = f"{WITH_WEAR} X shape=1 rate=2; Y lambda=0.2;"
    found = search(text)
    assert found.scope == "parts"
    best = optimum(f"{WITH_WEAR} X lambda=0.5; Y lambda=0.2;").mttf()
    assert best < found.bound.mttf < 1 / 0.6 + 1 / 0.3 - 1 / 0.8
    assert len(found.warnings) == 1


def test_the_bound_is_finite_although_only_an_unbuilt_part_can_fail_the_tree(monkeypatch):
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    text = f"toplevel T; T 2of3 G H X; X lambda=1; {POOL}"
    assert optimum(text).mttf() < search(text, "parts").bound.mttf < 1.02 * optimum(text).mttf()


def test_only_parts_with_spare_gates_get_machines():
    text = f"""toplevel T; T or G K P; K csp C D; P pand X Y; {SHORT_OR_LONG}
        C lambda=1; D lambda=1; X lambda=1; Y lambda=1;"""
    systems = systems_to_synthesize(plan_of(text))
    gates = [[gate.name for gate in system.gates([Kind.SPARE])] for system in systems]
    assert gates == [["G"], ["K"]]
