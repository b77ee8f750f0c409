"""Conditioning on shared causes, against `--no-reduce` and against closed forms."""

import math
from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad
from support.coupled_trees import family, pipeline_of, tree_with_causes, unreduced

from faultbridge.measures.composition import Composition
from faultbridge.measures.conditioning import build
from faultbridge.measures.conditioning.module import ConditionedModule
from faultbridge.measures.structure_function import StructureFunction
from faultbridge.reduce.modules.causes import search

SEEDS = range(22)
TIMES = [0, 1e-4, 0.7]


@cache
def conditioned(text, semantics="nddft", claims="given"):
    """The tree conditioned however small it is, on as many causes as split it at all."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(build, "_COST_OF_STARTING", 0)
        patch.setattr(build, "_COST_OF_A_FIGURE_FOR_ALL_TIMES", 0)
        patch.setattr(search, "_COST_FACTOR_OF_A_CAUSE", 1.5)
        pipeline = pipeline_of(text, semantics=semantics)
        system = pipeline.check()
        found = search.conditional_split(system.subsystem(system.outputs), claims == "free")
        block = found and build.conditioned_module(found, claims, pipeline.part_solver, 1e99)
    return block and Composition([block], StructureFunction(1, []))


def semantics_of(seed):
    return "dft" if seed % 2 else "nddft"


def assert_same_measures(lifetime, expected):
    assert lifetime.mttf() == pytest.approx(expected.mttf(), rel=2e-7)
    assert lifetime.unreliability(TIMES) == pytest.approx(expected.unreliability(TIMES), 2e-7, 0)
    assert lifetime.failure_probability() == pytest.approx(expected.failure_probability(), 2e-7)
    assert lifetime.fault_tolerance() == expected.fault_tolerance()


def assert_encloses(bounds, expected, goals=("min", "max")):
    for goal in goals:
        sign = 1 if goal == "max" else -1
        assert sign * bounds.mttf(goal) >= sign * expected.mttf(goal)
        for bound, value in zip(
            bounds.unreliability(TIMES, goal), expected.unreliability(TIMES, goal)
        ):
            assert sign * bound <= sign * value + 1e-15


@pytest.mark.parametrize("seed", SEEDS)
def test_random_trees_agree_with_no_reduce(seed):
    text = tree_with_causes(seed)
    lifetime = conditioned(text, semantics_of(seed))
    if lifetime is None:
        pytest.skip("it has no shared cause that matters")
    expected = unreduced(text, semantics_of(seed))
    if lifetime.is_determined:
        assert_same_measures(lifetime, expected)
    else:
        assert_encloses(lifetime, expected)


def test_the_random_trees_are_conditioned_on_several_causes():
    found = [conditioned(tree_with_causes(seed), semantics_of(seed)) for seed in SEEDS]
    histories = [lifetime.blocks[0].histories for lifetime in found if lifetime]
    assert len(histories) >= 0.8 * len(SEEDS)
    assert sum(len(each.stages) > 2 for each in histories) >= 3


PAIRS = """toplevel T; T 2of3 G H X; X lambda=0.3 dorm=1;
    G wsp A B; A lambda=1 dorm=1; B lambda=2 dorm=0.5;
    H pand< C D; C lambda=1 dorm=1; D lambda=3 dorm=1;"""


@pytest.mark.parametrize(
    "causes",
    [
        "F fdep K A C; K lambda=1 phases=3 dorm=1;",
        "F pdep=0.4 K B C; K lambda=1 dorm=1;",
        "F rdep=0 K A D; K lambda=1 dorm=1;",
        "F fdep K A C; K prob=0.3; E fdep L B D; L lambda=1 dorm=1;",
        "F fdep K A C; K wsp K1 K2; K1 lambda=1 dorm=1; K2 lambda=1 dorm=0;",
        "F fdep K A C; K pand< K1 K2; K1 lambda=1 dorm=1; K2 lambda=1 dorm=1;",
        "F fdep K A C; K lambda=1 dorm=1; E fdep L B D K; L lambda=1 dorm=1;",
        "F fdep K A C; K lambda=1e5 dorm=1;",
    ],
    ids=["Erlang", "pdep", "rdep", "draw", "spare", "may not fail", "chained", "stiff"],
)
def test_each_kind_of_cause(causes):
    assert_same_measures(conditioned(PAIRS + causes), unreduced(PAIRS + causes))


def test_a_dynamic_cause_triggers_a_round_later_than_it_fails():
    """K and the dependent C do not tie, so the exclusive pand fails."""
    text = """toplevel T; T or G H; G pand< K C; H pand< K D; F fdep K C D;
        K wsp K1 K2; K1 lambda=1 dorm=1; K2 lambda=1 dorm=0;
        C lambda=1 dorm=1; D lambda=2 dorm=1;"""
    assert_same_measures(conditioned(text), unreduced(text))


def test_an_order_of_dependents_that_matters_gives_bounds():
    text = PAIRS.replace("pand<", "pand<=") + "F fdep K A C D; K lambda=1 dorm=1;"
    bounds, expected = conditioned(text, "dft"), unreduced(text, "dft")
    assert bounds.margin > 0
    assert_encloses(bounds, expected)
    # One order is best whatever is to come, so nothing is gained by knowing the cause's time.
    least = expected.unreliability([0.7], "min")
    assert bounds.unreliability([0.7], "min") == pytest.approx(least, 3e-4)


@pytest.mark.parametrize("seed", range(1, 4))
def test_no_strategy_exceeds_the_bound_with_free_claims(seed):
    text = tree_with_causes(seed, causes=["event"], shapes=["two spares", "pool"])
    assert_encloses(conditioned(text, claims="free"), unreduced(text, free=True), goals=["max"])


def test_a_cause_that_may_serve_by_failing_early_is_not_taken_as_given():
    causes = "F fdep K A D; K wsp K1 K2; K1 lambda=1 dorm=1; K2 lambda=1 dorm=0;"
    assert conditioned(PAIRS + causes) is not None
    found = conditioned(PAIRS + causes, claims="free")
    assert found is None or found.mttf() >= unreduced(PAIRS + causes, free=True).mttf()


def test_thirty_equal_pairs_on_a_bus_have_their_closed_form():
    """The bus fails all primaries. Each pair then lives on its cold spare."""
    count, bus = 30, 0.5
    text = f"toplevel T; T or {' '.join(f'G{i}' for i in range(count))}; K lambda={bus} dorm=1;"
    text += f"F fdep K {' '.join(f'P{i}' for i in range(count))};"
    for i in range(count):  # the rates differ a little, so that the pairs are not counted
        text += f"G{i} wsp P{i} S{i}; P{i} lambda={1 + i * 1e-12} dorm=1; S{i} lambda=1 dorm=0;"

    def reliability(t):
        def with_bus_lost_at(u):
            return bus * math.exp(-bus * u) * (math.exp(-t) * (1 + u)) ** count

        return (
            math.exp(-bus * t) * (math.exp(-t) * (1 + t)) ** count + quad(with_bus_lost_at, 0, t)[0]
        )

    lifetime = pipeline_of(text).run()
    assert isinstance(lifetime.blocks[0], ConditionedModule)
    assert lifetime.mttf() == pytest.approx(quad(reliability, 0, 10)[0], rel=1e-7)
    assert lifetime.unreliability([0.1]) == pytest.approx([1 - reliability(0.1)], rel=1e-7)


def test_the_states_that_are_built_grow_with_the_sum_of_the_parts():
    states = [pipeline_of(family("buses", n)).run().blocks[0].states for n in (12, 24)]
    assert states[1] < 2.1 * states[0] < 500


def test_a_small_coupled_tree_is_built_whole():
    assert pipeline_of(family("buses", 3)).run().is_one_part


def test_curves_and_single_times_agree():
    lifetime = conditioned(PAIRS + "F fdep K A C; K lambda=1 phases=3 dorm=1;")
    grid = next(lifetime.grids([0.5]))
    expected = unreduced(PAIRS + "F fdep K A C; K lambda=1 phases=3 dorm=1;").unreliability([0.5])
    assert np.sum(lifetime.curves(grid, "max"), axis=0) == pytest.approx(1, rel=1e-7)
    assert lifetime.unreliability_curve(grid, "max")[grid.index(0.5)] == pytest.approx(*expected)
