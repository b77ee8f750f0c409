"""The costs and the rules of a strategy for a tree with a hard module. The lanes run in turn."""

import math

import pytest
from support.coupled_trees import pipeline_of, unreduced
from synthesis.test_costs import EARLY_RISK

from faultbridge.jobs.anytime import side_work, synthesis
from faultbridge.jobs.anytime.costs import known_costs, question_of_costs
from faultbridge.jobs.anytime.knowledge import Knowledge, subject_of
from faultbridge.measures.estimation import estimates
from faultbridge.measures.figures import FAULT_TOLERANCE, Enclosure, Measure, Question
from faultbridge.measures.hard_tree import hard_as_a_whole
from faultbridge.recovery.objective import Objective
from faultbridge.runtime import progress

RING = """Ring or G0 G1 G2; G0 wsp P0 S0 S1; G1 wsp P1 S1 S2; G2 wsp P2 S2 S0;
P0 lambda=0.1; P1 lambda=0.2; P2 lambda=0.3; S0 lambda=0.1; S1 lambda=0.2; S2 lambda=0.3;"""
RING_BESIDE_AN_EARLY_RISK = EARLY_RISK.replace("toplevel T;", "toplevel All; All or Ring T;") + RING


def only_the_ring_is_large(_solver, part, *_):
    return 1e6 if "G0" in part.nodes else 1


def test_the_costs_and_the_rules_beside_a_hard_module(monkeypatch):
    text = RING_BESIDE_AN_EARLY_RISK
    solver = pipeline_of(text).part_solver
    monkeypatch.setattr(type(solver), "expected_states", only_the_ring_is_large)
    monkeypatch.setattr(synthesis, "improved", lambda usual, *_: usual)
    monkeypatch.setattr(estimates, "_MOST_RUNS", 2_000)
    monkeypatch.setattr(side_work, "_FINEST_MARGIN", 0.1)
    approximation = synthesis.ApproximateSynthesis(pipeline_of(text), 0.9, Objective())
    ready = approximation.preparation()
    known = Knowledge({name: dict(each.first_bounds) for name, each in ready.subjects.items()})
    monkeypatch.setattr(progress, "offer", lambda news: known.add_bounds(*news))
    side_work.refine(ready.subjects, solver.reductions, deadline=0)
    monkeypatch.setattr(progress, "offer", lambda news: known.add_batches(*news[:2], 0, news.batch))
    side_work.simulate(ready.subjects, seed=0, lanes=1)

    found = approximation.result(ready, known, [])
    printed = found.to_json()
    assert (printed["fault_tolerance"], printed["fault_tolerance_fixed_order"]) == (2, 3)
    (stretch,) = printed["riskier_than_fixed_order"]
    times = [stretch["worst_time"], stretch["until"]]
    attained = unreduced(text, strategy=found.strategy).unreliability(times)
    in_fixed_order = unreduced(text).unreliability(times)
    assert stretch["from"] == 0
    assert stretch["unreliability"] == pytest.approx(attained[0], rel=0.05)
    assert stretch["unreliability_fixed_order"] == pytest.approx(in_fixed_order[0], rel=0.05)
    assert attained[1] < in_fixed_order[1]
    assert [rule.text for rule in found.rules] == [
        "when R fails and Beacon works, Radio takes no spare"
    ]
    assert printed["gates_without_rules"] == ["G0", "G1", "G2"]


def warnings_for(bounds_by_time, tolerances=((3, 3), (3, 3))):
    """Each entry has the bounds under the strategy, and those in fixed order."""
    bounds = {Measure("unreliability", time): pair for time, pair in bounds_by_time.items()}
    bounds[FAULT_TOLERANCE] = tolerances
    known = Knowledge()
    for position, name in enumerate(["strategy", "fixed"]):
        known.add_bounds(name, {key: Enclosure(*pair[position]) for key, pair in bounds.items()})
    return known_costs(known, "strategy", "fixed", Question(tuple(bounds), 0.1)).warnings("h")


def test_only_figures_that_tell_something_are_compared():
    assert warnings_for(
        {
            30: ((0.50, 0.52), (0.60, 0.90)),
            1: ((0.010, 0.011), (0.010, 0.011)),
            3: ((0.02, 0.08), (0.01, 0.07)),
            10: ((0.29, 0.31), (0.19, 0.21)),
        }
    ) == (
        "the strategy has a higher unreliability than the fixed order at 10 h, with about 0.3 "
        "against 0.2; that is not yet seen at 1 h; that is no longer seen at 30 h",
        "the strategy was compared with the fixed order only roughly, and only at 1 h, 10 h, 30 h",
    )


def test_what_is_not_known_is_not_called_harmless():
    assert warnings_for({1: ((0.1, 0.9), (0.1, 0.9))}, ((2, math.inf), (3, 3))) == (
        "the strategy could not be compared with the fixed order over time",
        "the fault tolerance could not be compared with the fixed order's",
    )


@pytest.mark.parametrize("gate", ["and", "pand"])
def test_the_times_span_the_life_of_a_tree_that_may_never_fail_too(gate):
    pipeline = pipeline_of(f"toplevel T; T {gate} A B; A lambda=0.001; B lambda=0.001;")
    question = question_of_costs(hard_as_a_whole(pipeline.check(), pipeline.part_solver))
    times = [measure.time for measure in question.measures if measure != FAULT_TOLERANCE]
    assert 0 < min(times) < 100 < 2000 < max(times) < 1e5


def test_a_mission_that_is_also_a_compared_time_has_no_run_counted_twice(monkeypatch):
    pipeline = pipeline_of(f"toplevel Ring; {RING}")
    tree = hard_as_a_whole(pipeline.check(), pipeline.part_solver)
    question = Question((Measure("unreliability", 3.0),), precision=0.2)
    batches = []
    monkeypatch.setattr(estimates, "_MOST_RUNS", 2_000)
    monkeypatch.setattr(progress, "offer", lambda news: batches.append(news.batch))
    side_work.simulate({"ring": subject_of(tree, question, question)}, seed=0, lanes=1)
    assert len(set(batches)) == len(batches) >= 10
