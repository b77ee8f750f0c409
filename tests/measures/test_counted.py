"""Counting of interchangeable gates, spares and subtrees, against `--no-reduce`."""

from dataclasses import replace
from functools import cache

import pytest
from support.coupled_trees import family, pipeline_of, symmetric_tree, unreduced

from faultbridge.encode.tree import Reductions
from faultbridge.measures.counted import CountedSystem
from faultbridge.measures.part import solve_part
from faultbridge.measures.pool_machines import with_counting_machines
from faultbridge.recovery.automaton import Claim, Strategy
from faultbridge.reduce.modules.symmetry.pools import simple_pools
from faultbridge.reduce.modules.symmetry.search import symmetry_of
from faultbridge.synthesis.pool_machine import always_claiming_machine
from faultbridge.tree.semantics.symmetry import CountingMachine

MODES = [("nddft", "given"), ("dft", "given"), ("nddft", "free")]
CASES = [(seed, *MODES[seed % 3]) for seed in (1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 14, 16, 17, 18)]


@cache
def counted(text, semantics="nddft", claims="given", strategy=None):
    system = pipeline_of(text, semantics=semantics).check(strategy)
    system = with_counting_machines(system.subsystem(system.outputs))
    return CountedSystem(system, symmetry_of(system, free_claims=claims == "free"))


def groups(text, **more):
    return sorted(
        [copy.nodes[0] for copy in each.copies] for each in counted(text, **more).symmetry
    )


def assert_counting_changes_nothing(text, semantics="nddft", claims="given", strategy=None):
    part = solve_part(counted(text, semantics, claims, strategy), claims, Reductions(), True)
    expected = unreduced(text, semantics, strategy, free=claims == "free")
    for goal in ("min", "max") if claims == "given" else ("max",):
        assert part.mttf[goal] == pytest.approx(expected.mttf(goal), rel=1e-9)
    if claims == "given":
        assert part.fewest_failures()[1] == expected.fault_tolerance()
    return part


@pytest.mark.parametrize(("seed", "semantics", "claims"), CASES)
def test_random_symmetric_trees_agree_with_no_reduce(seed, semantics, claims):
    assert_counting_changes_nothing(symmetric_tree(seed), semantics, claims)


def test_the_random_trees_have_copies_and_equal_spares():
    found = [counted(symmetric_tree(seed), *mode).symmetry for seed, *mode in CASES]
    assert sum(any(not group.gates for group in each) for each in found) >= 8
    assert sum(any(group.gates for group in each) for each in found) >= 6


def pool(gates=3, spares="S0 S1", more="", primaries=None):
    names = [f"G{i}" for i in range(gates)]
    text = f"toplevel T; T 2of{gates} {' '.join(names)}; {more}"
    for i, name in enumerate(names):
        text += f"{name} wsp P{i} {spares}; P{i} lambda={(primaries or [1] * gates)[i]} dorm=1;"
    return text + "S0 lambda=2 dorm=0.5; S1 lambda=2 dorm=0.5;"


def test_a_pool_has_a_state_for_each_count():
    """With 1 of 12 gates lost or none, the 3 spares are free, held or dead in 10 ways."""
    text = family("pool", 12).replace("3of12", "2of12")
    part = solve_part(counted(text), "given", Reductions())
    assert part.chain.size <= 2 * 10 + 1


def test_a_gate_that_differs_is_not_counted():
    assert groups(pool(primaries=[1, 2, 1])) == [["G0", "G2"], ["S0", "S1"]]


def test_equal_spares_with_another_between_them_are_not_counted():
    text = pool(spares="S0 X S1", more="X lambda=7 dorm=0;")
    assert groups(text) == [["G0", "G1", "G2"]]
    assert_counting_changes_nothing(text)


RACING = """toplevel T; T and A0 A1; F fdep K P0 P1; K lambda=1 dorm=1; S lambda=1 dorm=0;
    A0 or G0 X0; G0 wsp P0 S; X0 lambda=1 dorm=1; P0 lambda=1 dorm=1;
    A1 or G1 X1; G1 wsp P1 S; X1 lambda=1 dorm=1; P1 lambda=1 dorm=1;"""


def test_subtrees_that_race_in_fixed_order_are_not_counted():
    """The left one wins, even if it has failed anyway. Free claims know no such order."""
    assert groups(RACING) == []
    assert groups(RACING, claims="free") == [["A0", "A1"]]
    assert_counting_changes_nothing(RACING, claims="free")


def test_gates_that_race_as_equals_are_counted_unless_another_is_served_between_them():
    bus = "F fdep K P0 P1 P2; K lambda=1 dorm=1;"
    assert ["G0", "G1", "G2"] in groups(pool(more=bus))
    assert_counting_changes_nothing(pool(more=bus))
    assert groups(pool(more=bus, primaries=[1, 2, 1])) == [["S0", "S1"]]


def test_dependents_of_which_a_mutex_takes_the_first_are_not_counted():
    text = """toplevel T; T or A0 A1; F fdep K P0 P1; M mutex P0 P1; K lambda=1 dorm=1;
        A0 and P0 X0; P0 lambda=1 dorm=1; X0 lambda=1 dorm=1;
        A1 and P1 X1; P1 lambda=1 dorm=1; X1 lambda=1 dorm=1;"""
    assert groups(text) == []
    assert groups(text, semantics="dft") == [["A0", "A1"]]
    assert_counting_changes_nothing(text, "dft")


def test_copies_within_copies():
    text = "toplevel T; T or A B; A and G0 G1; B and G2 G3; S lambda=2 dorm=0.5;"
    text += "".join(f"G{i} wsp P{i} S; P{i} lambda=1 phases=2 dorm=1;" for i in range(4))
    assert groups(text) == [["A", "B"], ["G0", "G1"], ["G2", "G3"]]
    assert_counting_changes_nothing(text)


def always_claiming(text):
    (found,) = simple_pools(pipeline_of(text).check())
    return always_claiming_machine(found).automaton


def test_a_machine_that_only_counts_the_spares_is_recognised():
    strategy = Strategy((always_claiming(pool()),))
    (machine,) = counted(pool(), strategy=strategy).system.machines
    assert isinstance(machine, CountingMachine)
    assert groups(pool(), strategy=strategy) == [["G0", "G1", "G2"], ["S0", "S1"]]
    part = assert_counting_changes_nothing(pool(), strategy=strategy)
    assert part.mttf["max"] == pytest.approx(unreduced(pool()).mttf())


@pytest.mark.parametrize(
    ("guard", "dropped"),
    [("S0", ["G0", "G1", "G2"]), ("S1", ["G1"]), ("P2", ["G2"])],
    ids=["one spare", "one holder", "one primary"],
)
def test_a_machine_that_tells_them_apart_keeps_its_value(guard, dropped):
    machine = always_claiming(pool())
    unwanted = {Claim(gate, spare) for gate in dropped for spare in ("S0", "S1")}
    transitions = [
        replace(each, actions=tuple(c for c in each.actions if c not in unwanted))
        if each.guard == {guard} or (guard == "S1" and each.guard == {"S0"})
        else each
        for each in machine.transitions
    ]
    strategy = Strategy((replace(machine, transitions=tuple(transitions)),))
    part = assert_counting_changes_nothing(pool(), strategy=strategy)
    assert part.mttf["max"] != pytest.approx(unreduced(pool()).mttf())
