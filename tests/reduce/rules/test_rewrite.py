"""The heuristic as a whole: compound steps, what is kept, random trees and large ones."""

from fractions import Fraction

import pytest
from reduce.rules.checks import (
    assert_same_activation,
    assert_same_measures,
    assert_same_rounds,
    assert_same_unreliability,
    galileo,
    rewritten,
)
from reduce.rules.motifs import motif_tree
from support.trees import random_tree

from faultbridge.reduce.rules import heuristic
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import NO_OUTPUT, Kind

both_semantics = pytest.mark.parametrize("semantics", ["dft", "nddft"])


def shape(tree):
    return {gate.name: (gate.kind, *gate.children) for gate in tree.gates()}


@both_semantics
def test_conflicting_orders_leave_a_top_that_never_fails(semantics):
    _, result = rewritten(galileo("T pand<= b c b; b or A B; c and C D"), semantics)
    (top,) = result.tree.nodes.values()
    assert (top.name, top.rate, top.prob) == ("T", 0, None)


@both_semantics
def test_a_chain_of_pands_becomes_one_gate(semantics):
    _, result = rewritten(
        galileo("T and i g j h; g pand A B; h pand B C; i pand C D; j pand D E"), semantics
    )
    assert shape(result.tree) == {"T": (Kind.PAND, *"ABCDE")}


@both_semantics
def test_a_common_cause_of_all_voters_moves_above_the_vote(semantics):
    _, result = rewritten(galileo("T 2of3 A B C; d fdep N A B C"), semantics)
    assert shape(result.tree) == {"T": (Kind.OR, "T_vot", "N"), "T_vot": (Kind.VOT, *"ABC")}


def test_a_merged_event_has_both_sums_and_a_name_of_its_own():
    text = "T wsp u_events u; u or A B; A lambda=1 dorm=0.5; B lambda=2 dorm=0; u_events lambda=5 dorm=0"
    nodes = rewritten(galileo(text), "dft")[1].tree.nodes
    assert nodes["T"].children == ("u_events", "u_events2")
    assert (nodes["u_events"].rate, nodes["u_events2"].rate, nodes["u_events2"].dorm) == (
        5,
        3,
        Fraction(1, 6),
    )


@pytest.mark.parametrize(
    "law", ["lambda=x", "lambda=1 dorm=x", "prob=x", "shape=2 rate=1", "mean=0 stddev=1"]
)
def test_events_with_a_formula_or_another_law_stay(law):
    tree, result = rewritten(
        f"param x; toplevel T; T or A B C; A {law}; B {law}; C lambda=1;", "dft"
    )
    assert result.tree == tree and not result.rules


def test_rates_whose_sum_could_not_be_read_back_stay_apart():
    tree, result = rewritten("toplevel T; T or A B; A lambda=1e100; B lambda=1e100;", "dft")
    assert result.tree == tree


def test_spare_gates_outside_the_top_race_as_before():
    # The walk reaches r through g first; once g is flattened away, the file order alone would serve q first.
    text = "T wsp X Y; g and r C; q wsp Q S; r wsp P S; o and q g; d fdep K P Q; e fdep o X; f fdep r Y"
    tree, result = rewritten(galileo(text), "nddft")
    assert "g" not in result.tree.nodes
    assert_same_activation(tree, result.tree)
    assert_same_measures(tree, result.tree, "nddft")


@both_semantics
@pytest.mark.parametrize("name", ["g", "A", "h", "o", "D"])
def test_a_kept_node_survives_and_fails_as_before(semantics, name):
    tree, result = rewritten(
        galileo("T or g h; g or A B; h or C; o and A D; d fdep B C D"), semantics, keep=[name]
    )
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


@both_semantics
def test_random_trees_keep_their_measures(semantics):
    for seed in range(120):
        text = motif_tree(seed, events=4) if seed % 8 else random_tree(seed, events=4)
        tree, result = rewritten(text, semantics)
        if result.rules and not (semantics == "nddft" and _strategy_is_refused(tree)):
            assert_same_measures(tree, result.tree, semantics)
            if seed % 5 == 0:
                assert_same_unreliability(tree, result.tree, semantics)


def _strategy_is_refused(tree):
    return tree.gates([Kind.SPARE]) and tree.gates([Kind.SEQ, Kind.MUTEX])


@both_semantics
def test_random_trees_keep_a_kept_node(semantics):
    for seed in range(200, 240):
        text = motif_tree(seed, events=4)
        names = [
            name
            for name, node in rewritten(text, semantics)[0].nodes.items()
            if node.kind not in NO_OUTPUT
        ]
        name = names[seed % len(names)]
        tree, result = rewritten(text, semantics, keep=[name])
        if not _strategy_is_refused(tree):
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
        assert not rewrite(result.tree, semantics, keep=spare_gates).rules
        assert to_galileo(rewrite(tree, semantics, keep=spare_gates).tree) == to_galileo(
            result.tree
        )


@pytest.mark.parametrize("allowance", range(20, 100, 10))
def test_a_spent_allowance_leaves_a_sound_tree(monkeypatch, allowance):
    text = galileo("T or g h; g 2of3 A B C; d fdep N A B; h and i j; i pand< A D; j pand< D A")
    complete = sum(rewritten(text, "dft")[1].rules.values())
    monkeypatch.setattr(heuristic, "_WORK_PER_EDGE", 0)
    monkeypatch.setattr(heuristic, "_BASE_WORK", allowance)
    tree, result = rewritten(text, "dft")
    assert sum(result.rules.values()) < complete
    assert_same_measures(tree, result.tree, "dft")


def _large(lines, events):
    text = ";\n".join(["toplevel T", *lines, *(f"e{n} lambda=1" for n in range(events))]) + ";"
    return rewritten(text, "nddft")[1].tree


# A step that took time in proportion to the whole tree would spend the allowance, and leave these unfinished.
def test_a_deep_chain_becomes_one_gate():
    tree = _large(
        ["T or g0", *(f"g{n} and e{n} g{n + 1}" for n in range(5000)), "g5000 or e5000"], 5001
    )
    assert shape(tree) == {"T": (Kind.AND, *(f"e{n}" for n in range(5001)))}


def test_a_long_chain_of_pands_becomes_one_gate():
    pands = [f"g{n} pand e{n} e{n + 1}" for n in range(2000)]
    tree = _large(["T and " + " ".join(f"g{n}" for n in range(2000)), *pands], 2001)
    assert shape(tree) == {"T": (Kind.PAND, *(f"e{n}" for n in range(2001)))}


def test_a_wide_vote_loses_its_wide_dependency():
    names = [f"e{n}" for n in range(2000)]
    tree = _large(["T vot3 " + " ".join(names), "d fdep e2000 " + " ".join(names)], 2001)
    assert shape(tree) == {"T": (Kind.OR, "T_vot", "e2000"), "T_vot": (Kind.VOT, *names)}


def test_a_result_too_deep_to_read_back_is_given_up(monkeypatch):
    monkeypatch.setattr("faultbridge.reduce.rules.rewrite.MAX_DEPTH", 4)
    monkeypatch.setattr("faultbridge.tree.validate.MAX_DEPTH", 4)
    tree, result = rewritten(
        galileo("T 3of5 A B C D E; b fdep A B; c fdep B C; d fdep C D; e fdep D E"), "dft"
    )
    assert result.tree == tree and not result.rules
