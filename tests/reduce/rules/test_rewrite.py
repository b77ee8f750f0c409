"""Rewriting as a whole: several rules in a row, what is kept, and random trees."""

from fractions import Fraction

import pytest
from reduce.rules.cases import IN_SPARE
from reduce.rules.checks import (
    assert_same_activation,
    assert_same_measures,
    assert_same_rounds,
    galileo,
    resolved,
    rewritten,
)
from reduce.rules.motifs import motif_tree
from support.trees import random_tree

from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import NO_OUTPUT, RESTRICTION, Kind

both_semantics = pytest.mark.parametrize("semantics", ["dft", "nddft"])


def gates_of(tree):
    return {gate.name: (gate.kind, *gate.children) for gate in tree.gates()}


@both_semantics
def test_conflicting_orders_leave_a_top_that_never_fails(semantics):
    _, result = rewritten(galileo("T pand<= b c b; b or A B; c and C D"), semantics)
    (top,) = result.tree.nodes.values()
    assert top.name == "T"
    assert top.rate == 0
    assert top.prob is None


@both_semantics
def test_a_chain_of_pands_becomes_one_gate(semantics):
    text = "T and i g j h; g pand A B; h pand B C; i pand C D; j pand D E"
    _, result = rewritten(galileo(text), semantics)
    assert gates_of(result.tree) == {"T": (Kind.PAND, *"ABCDE")}


@both_semantics
def test_a_common_cause_of_all_voters_moves_above_the_vote(semantics):
    _, result = rewritten(galileo("T 2of3 A B C; d fdep N A B C"), semantics)
    assert gates_of(result.tree) == {"T": (Kind.OR, "T_vot", "N"), "T_vot": (Kind.VOT, *"ABC")}


def test_a_merged_event_has_both_sums_and_a_name_of_its_own():
    events = "A lambda=1 dorm=0.5; B lambda=2 dorm=0; u_events lambda=5 dorm=0"
    _, result = rewritten(galileo(f"T wsp u_events u; u or A B; {events}"), "dft")
    nodes = result.tree.nodes
    assert nodes["T"].children == ("u_events", "u_events2")
    assert nodes["u_events"].rate == 5
    assert nodes["u_events2"].rate == 3
    assert nodes["u_events2"].dorm == Fraction(1, 6)


@pytest.mark.parametrize(
    "law", ["lambda=x", "lambda=1 dorm=x", "prob=x", "shape=2 rate=1", "mean=0 stddev=1"]
)
def test_events_with_a_formula_or_another_law_stay(law):
    _, result = rewritten(f"param x; toplevel T; T or A B C; A {law}; B {law}; C lambda=1;", "dft")
    assert not result.rules


@pytest.mark.parametrize(
    "events",
    [
        "A lambda=1e100 dorm=0; B lambda=1e100 dorm=0",
        "A lambda=1 dorm=1e100; B lambda=1 dorm=1e100",
        "A lambda=1e50 dorm=0; B lambda=1 dorm=1e-30",
    ],
)
def test_events_stay_apart_if_the_merged_one_could_not_be_read_back(events):
    _, result = rewritten(galileo(f"T or A B; {events}"), "dft")
    assert not result.rules


@pytest.mark.parametrize("law", ["lambda=1 dorm=x", "shape=2 rate=1 dorm=0"])
def test_an_event_with_a_formula_or_another_law_is_not_cut_off_from_its_spare(law):
    text = galileo(f"{IN_SPARE}g and C h; h or C D; D {law}")
    _, result = rewritten(f"param x; {text}", "dft")
    assert "8 absorb or" not in result.rules


@pytest.mark.parametrize("probability", ["x", "1-x", "2*x"])
def test_a_probability_with_a_formula_is_no_constant(probability):
    _, result = rewritten(
        f"param x; toplevel T; T and A B; A prob={probability}; B lambda=1;", "dft"
    )
    assert not result.rules


@pytest.mark.parametrize("kept", [["g"], ["h"], ["g", "h"]], ids=str)
def test_of_two_equal_gates_the_kept_ones_stay(kept):
    _, result = rewritten(galileo("T 2of3 g h C; g and A B; h and A B"), "dft", keep=kept)
    assert [name for name in "gh" if name in result.tree.nodes] == kept


def test_the_input_that_most_terms_have_is_factored_out_first():
    _, result = rewritten(
        galileo("T or g h i j; g and A X; h and X Y; i and Y B; j and Y C"), "dft", explain=True
    )
    assert result.steps[0].startswith('10 factor ands: "Y" moves from "h", "i", "j"')


def test_spare_gates_outside_the_top_race_as_before():
    # The walk reaches r through g first. Once g is flattened, file order would serve q first.
    gates = "T wsp X Y; g and r C; q wsp Q S; r wsp P S; o and q g"
    dependencies = "d fdep K P Q; e fdep o X; f fdep r Y"
    tree, result = rewritten(galileo(f"{gates}; {dependencies}"), "nddft")
    assert "g" not in result.tree.nodes
    assert_same_activation(tree, result.tree)
    assert_same_measures(tree, result.tree, "nddft")


@both_semantics
@pytest.mark.parametrize("name", ["g", "A", "h", "o", "D"])
def test_a_kept_node_survives_and_fails_as_before(semantics, name):
    text = "T or g h; g or A B; h or C; o and A D; d fdep B C D"
    tree, result = rewritten(galileo(text), semantics, keep=[name])
    assert result.rules
    assert_same_measures(tree, result.tree, semantics, top=name)
    assert_same_measures(tree, result.tree, semantics)


def test_keeping_events_leaves_only_the_rules_for_gates():
    text = "T or g s; g or A B; s wsp u S; u or P; d fdep C A Z"
    tree, result = rewritten(galileo(text), "nddft", keep_events=True)
    assert result.rules == {"5 flatten": 1}
    assert_same_rounds(tree, result.tree, "nddft")


def test_steps_name_the_nodes_and_come_only_on_request():
    tree, result = rewritten(galileo("T and A g; g and B C"), "dft", explain=True)
    assert result.steps == ('5 flatten: "T" takes over the inputs of "g"',)
    assert rewrite(tree, "dft").steps == ()


def test_a_result_too_deep_to_read_back_is_given_up(monkeypatch):
    monkeypatch.setattr("faultbridge.reduce.rules.rewrite.MAX_DEPTH", 4)
    monkeypatch.setattr("faultbridge.tree.validate.MAX_DEPTH", 4)
    text = "T 3of5 A B C D E; b fdep A B; c fdep B C; d fdep C D; e fdep D E"
    _, result = rewritten(galileo(text), "dft")
    assert not result.rules

    _, result = rewritten(galileo("T and A B C g; g and D E"), "dft")  # as many nodes, but flat
    assert result.rules


def claims_may_be_restricted(tree):
    """Then a claim could forbid an event, and the best strategy is not defined."""
    return tree.gates([Kind.SPARE]) and tree.gates(RESTRICTION)


@both_semantics
def test_random_trees_keep_their_measures(semantics):
    for seed in range(120):
        generate = motif_tree if seed % 8 else random_tree
        tree, result = rewritten(generate(seed, events=4), semantics)
        if semantics == "dft" or not claims_may_be_restricted(tree):
            times = [0, 0.7] if seed % 5 == 0 else []
            assert_same_measures(tree, result.tree, semantics, times=times)


@both_semantics
def test_random_trees_keep_a_kept_node(semantics):
    for seed in range(200, 240):
        text = motif_tree(seed, events=4)
        nodes = resolved(text, semantics).nodes
        names = [name for name, node in nodes.items() if node.kind not in NO_OUTPUT]
        name = names[seed % len(names)]
        tree, result = rewritten(text, semantics, keep=[name])
        if not claims_may_be_restricted(tree):
            assert_same_measures(tree, result.tree, semantics, top=name)


def test_random_trees_keep_their_rounds_when_events_are_kept():
    for seed in range(300, 380):
        tree, result = rewritten(motif_tree(seed, events=4), "nddft", keep_events=True)
        assert_same_rounds(tree, result.tree, "nddft")


@both_semantics
def test_larger_random_trees_keep_activation_and_reach_a_fixed_point(semantics):
    for seed in range(400, 480):
        text = motif_tree(seed, motifs=8, events=14)
        spare_gates = [line.split()[0] for line in text.splitlines() if " wsp " in line]
        tree, result = rewritten(text, semantics, keep=spare_gates)
        assert_same_activation(tree, result.tree)

        once_more = rewrite(result.tree, semantics, keep=spare_gates)
        assert not once_more.rules
        from_scratch = rewrite(tree, semantics, keep=spare_gates)
        assert to_galileo(from_scratch.tree) == to_galileo(result.tree)
