"""Synthesis for coupled trees: by causes, and for counted pools."""

import pytest
from support.coupled_trees import family, pipeline_of, tree_with_causes, unreduced

from faultbridge.jobs.synthesize import SynthesisRequest, synthesize_tree
from faultbridge.measures import coupled_modules
from faultbridge.synthesis import by_parts, module_synthesis, search


def synthesized(text, scope="auto"):
    pipeline = pipeline_of(text)
    return synthesize_tree(pipeline.tree, pipeline.options, SynthesisRequest(scope=scope))


def assert_figures_hold(found, text):
    """The saved strategy has its MTTF, which lies between the fixed order's and the optimum."""
    optimum = unreduced(text, free=True).mttf()
    assert found.mttf == pytest.approx(unreduced(text, strategy=found.strategy).mttf(), rel=2e-7)
    assert found.mttf_fixed_order == pytest.approx(unreduced(text).mttf(), rel=2e-7)
    assert found.mttf <= optimum * (1 + 2e-7) <= found.mttf_upper_bound * (1 + 4e-7)
    return optimum


@pytest.fixture
def pools_are_counted(monkeypatch):
    """Every pool is counted, however small. The list has those that were."""
    for name in ("LEAST_STATES_FOR_COUNTING", "LEAST_SAVING", "_LEAST_STATES_FOR_A_LOSS"):
        monkeypatch.setattr(module_synthesis, name, 0)
    pools = []
    make = module_synthesis.pool_machine
    monkeypatch.setattr(module_synthesis, "pool_machine", lambda *a: pools.append(a[0]) or make(*a))
    return pools


POOL = """toplevel T; T 2of3 G0 G1 G2; G0 wsp P0 S0 S1; G1 wsp P1 S0 S1; G2 wsp P2 S0 S1;
    P0 lambda=1; P1 lambda=1; P2 lambda=1; S0 lambda=2 dorm=0.1; S1 lambda=2 dorm=0.1;"""


@pytest.mark.parametrize(
    "text",
    [
        POOL,
        POOL.replace("dorm=0.1", "dorm=0"),
        POOL.replace("2of3 G0", "3of5 X K G0")
        + "X lambda=3; K wsp A B C; A lambda=1; B lambda=1; C lambda=3;",
    ],
    ids=["warm", "cold", "beside others"],
)
def test_a_counted_pool_gets_the_optimum(pools_are_counted, text):
    found = synthesized(text)
    assert found.mttf == pytest.approx(assert_figures_hold(found, text), rel=1e-9)
    assert found.mttf > 1.01 * found.mttf_fixed_order
    assert pools_are_counted


def test_a_pool_of_unequal_gates_gets_true_figures(pools_are_counted):
    text = POOL.replace("P2 lambda=1", "P2 lambda=5")
    assert_figures_hold(synthesized(text), text)
    assert [pool.has_one_role for pool in pools_are_counted[:1]] == [False]


def test_a_pool_of_sixteen_gates_needs_a_state_for_each_count_and_set_of_free_spares():
    found = synthesized(family("pool", 16))
    assert (found.verdict, found.method) == ("optimal", "exact")
    assert found.strategy.states <= 3 * 2**4


@pytest.fixture
def modules_go_by_causes(monkeypatch):
    """Every module is taken for too large to build. The list has those that went by causes."""
    monkeypatch.setattr(search, "AFFORDABLE_STATES", 0)
    monkeypatch.setattr(by_parts, "_MOST_MODULE_STATES", 0)
    split_modules = []
    split = by_parts.parts_with_their_causes
    monkeypatch.setattr(
        by_parts,
        "parts_with_their_causes",
        lambda *a, **k: split_modules.append(split(*a, **k)) or split_modules[-1],
    )
    return split_modules


@pytest.mark.parametrize("seed", range(1, 5))
def test_machines_by_causes_have_true_figures(modules_go_by_causes, seed):
    causes = ["event", "static subtree", "draw"]
    text = tree_with_causes(seed, causes, ["fdep", "input", "pdep"], ["two spares", "pool"])
    assert_figures_hold(synthesized(text, "parts"), text)
    assert any(modules_go_by_causes)


def test_a_machine_sees_the_cause(modules_go_by_causes):
    """Once K has failed, the long-lived spare of each gate wears out quickly."""
    text = "toplevel T; T or G0 G1; K lambda=0.2; F rdep=20 K L0 L1;"
    for i in range(2):
        text += f"G{i} wsp P{i} S{i} L{i}; P{i} lambda=1;"
        text += f"S{i} lambda=1 dorm=0.5; L{i} lambda=0.4 dorm=0.2;"
    found = synthesized(text, "parts")
    assert found.mttf > 0.999 * assert_figures_hold(found, text)
    watched = [set(machine.events) for machine in found.strategy.automata]
    assert {"K", "P0"} <= watched[0] <= {"K", "P0", "S0", "L0"}
    assert {"K", "P1"} <= watched[1] <= {"K", "P1", "S1", "L1"}


def test_pairs_on_buses_get_a_machine_each():
    found = synthesized(family("buses", 12))
    assert len(found.strategy.automata) == found.strategy.states == 12
    assert found.verdict == "optimal"


def test_the_gates_within_a_cause_get_one_machine(monkeypatch):
    monkeypatch.setattr(coupled_modules, "LEAST_COUPLED_STATES", 1_000)
    text = family("buses", 7).replace(
        "Bus0 lambda=2e-7 dorm=1", "Bus0 csp A B; A lambda=1e-6; B lambda=1e-6"
    )
    found = synthesized(text)
    claimed = [
        {c.gate for t in each.transitions for c in t.actions} for each in found.strategy.automata
    ]
    assert sorted(gate for gates in claimed for gate in gates) == [
        "Bus0",
        *(f"G{i}" for i in range(7)),
    ]
    assert found.verdict == "optimal"
