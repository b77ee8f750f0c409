"""The transition system of a tree, and its probabilities, against the plain interpreter."""

import json
import random

import pytest
from support.effect_relations import counts_of
from support.oracle import system
from support.tree_steps import InterpretedTree, StateKey
from support.trees import PAPER, random_tree

from faultbridge import failure_effects as effects
from faultbridge.effects.fmea.rows import failure_modes, matrix_for_fmea
from faultbridge.effects.sources import probabilities
from faultbridge.effects.sources.tree import from_tree
from faultbridge.jobs.fmea import fmea
from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import LimitError
from faultbridge.tree.model import Kind

pytestmark = pytest.mark.usefixtures("in_process")

SHARED_SPARE = """toplevel T; T and G1 G2; G1 csp A S; G2 csp B S;
    A lambda=1; B lambda=2; S lambda=1 dorm=0;"""
STATIC = "toplevel T; T or G C; G and A B; A lambda=1; B lambda=2; C lambda=3; D lambda=0;"
TOP_FAILS = "T fails (top event)"


def key_of(valuation):
    """The key of a state whose variables have names such as `failed: A`."""
    if not valuation:
        return None
    values_of = {"failed": {}, "safe": {}, "uses": {}}
    for variable, value in valuation.items():
        kind, _, node = variable.partition(": ")
        if kind in values_of and value not in ("false", "0"):
            values_of[kind][node] = value
    spares = frozenset((gate, int(position)) for gate, position in values_of["uses"].items())
    return StateKey(frozenset(values_of["failed"]), frozenset(values_of["safe"]), spares)


def edges_of(transitions):
    keys = [key_of(transitions.valuation(state)) for state in range(transitions.size)]
    for edge, (source, target) in enumerate(zip(transitions.source, transitions.target)):
        yield keys[source], frozenset(transitions.names(edge)), keys[target]


def without_last_draws(edges, tree):
    """A PDEP's draw changes nothing once the top has failed, and the encoder does not make it."""
    pdeps = {gate.name for gate in tree.gates([Kind.PDEP])}
    found = set()
    for source, names, target in edges:
        if "Top" in target.failed:
            target = target._replace(failed=target.failed - pdeps)
        found.add((source, names, target))
    return found


def check_against_interpreter(tree):
    reference = InterpretedTree(tree)
    model = from_tree(tree)
    expected_edges = without_last_draws(reference.edges(), tree)
    assert without_last_draws(edges_of(model.system), tree) == expected_edges

    rows = failure_modes(matrix_for_fmea(model.system), order=2)
    of_faults = model.probabilities(2).of_faults
    for row in rows[:6] + rows[-2:]:
        ever = reference.probability(row.faults, decisive=False)
        at_once = reference.probability(row.faults, decisive=True)
        assert of_faults[row.faults] == pytest.approx((ever, at_once)), row.faults


def recovery_file(events, states, transitions):
    machine = {"events": events, "states": states, "initial": 0, "transitions": transitions}
    return json.dumps({"format": "faultbridge-recovery", "version": 1, "automata": [machine]})


def random_strategy(tree, rng):
    events = [event.name for event in tree.events]
    transitions = []
    for state in range(2):
        for name in events:
            claims = [
                {"gate": gate.name, "spare": rng.choice(gate.children[1:])}
                for gate in tree.gates([Kind.SPARE])
                if rng.random() < 0.8
            ]
            target = rng.randrange(2)
            transitions.append({"from": state, "guard": [name], "actions": claims, "to": target})
    return load_strategy(recovery_file(events, 2, transitions))


def counts_among(result, names):
    return counts_of(cell for cell in result.relations if {cell.first, cell.second} <= set(names))


@pytest.mark.parametrize("semantics", ["nddft", "dft"])
@pytest.mark.parametrize("seed", range(25))
def test_random_trees_agree_with_the_interpreter(seed, semantics):
    check_against_interpreter(system(random_tree(seed), semantics))


@pytest.mark.parametrize("seed", range(10))
def test_random_strategies_agree_with_the_interpreter(seed):
    text = random_tree(seed, PAPER)
    strategy = random_strategy(system(text), random.Random(seed))
    check_against_interpreter(system(text, machines=strategy.automata))


def test_two_events_that_are_drawn_together_agree_with_the_interpreter():
    text = "toplevel Top; Top and P Q A; P prob=0.5; Q prob=0.25; A lambda=1;"
    check_against_interpreter(system(text))
    rows = {row.faults: row for row in fmea(text, order=2).rows}
    assert rows["P", "Q"].probability == pytest.approx(0.5 * 0.25)
    assert ("Q", "P") not in rows


def test_the_race_for_a_shared_spare():
    result = effects(SHARED_SPARE)
    assert counts_among(result, "ABS") == {
        ("A", "B", "dependent"): 1,  # whoever fails first gets the spare
        ("B", "A", "dependent"): 1,
        ("A", "S", "enable"): 1,
        ("B", "S", "enable"): 1,
        ("A", "S", "independent"): 1,
        ("B", "S", "independent"): 1,
        ("S", "A", "independent"): 1,
        ("S", "B", "independent"): 1,
    }
    claim = "G2 claims S (on B)"
    assert counts_among(result, ["A", claim]) == {("A", claim, "conflict"): 1}


def test_a_strategy_changes_the_recovery():
    claim = {"from": 0, "guard": ["B"], "actions": [{"gate": "G2", "spare": "S"}], "to": 0}
    result = fmea(SHARED_SPARE, strategy=recovery_file(["B"], 1, [claim]))
    rows = {row.faults[0]: row for row in result.rows}
    assert (rows["A"].recovery, rows["A"].end_effect) == ((), "G1 fails")
    assert (rows["B"].recovery, rows["B"].end_effect) == (("G2 claims S",), "recovered")
    assert rows["B"].lines() == [["B", "S becomes possible"]]
    assert rows["S"].after == ("B",)


@pytest.mark.parametrize("choices_at_a_time", [0, 1000])
def test_probabilities_have_their_closed_forms(choices_at_a_time, monkeypatch):
    monkeypatch.setattr(probabilities, "_CHOICES_AT_A_TIME", choices_at_a_time)
    rows = {"".join(row.faults): row for row in fmea(STATIC, order=2).rows}
    assert rows["A"].rate == 1
    assert rows["A"].probability == pytest.approx(1 / 4)
    assert rows["A"].decisive == rows["BA"].probability == pytest.approx(2 / 6 * 1 / 4)
    assert rows["BC"].probability == pytest.approx(2 / 6 * 3 / 4)


def test_the_end_effects_of_a_static_tree():
    result = fmea(STATIC, order=2)
    rows = {"".join(row.faults): row for row in result.rows}
    assert rows["A"].end_effect == "unhandled"
    assert rows["A"].sometimes == (TOP_FAILS,)
    assert rows["C"].end_effect == rows["AB"].end_effect == TOP_FAILS
    assert "CA" not in rows
    assert result.never_fire == ("D",)


def test_dependents_that_fail_no_gate_are_the_end_effect():
    text = "toplevel T; T and A B C; D fdep P A B; P lambda=1; A lambda=0; B lambda=0; C lambda=0;"
    (row,) = fmea(text).rows
    assert row.lines() == [["P", "A fails"], ["P", "B fails"]]
    assert row.end_effect == "A fails and B fails"


def test_a_pdep_splits_its_trigger_and_a_draw_is_no_step():
    result = effects("toplevel T; T and A B P; D pdep=0.5 A B; A lambda=1; B lambda=1; P prob=0.5;")
    assert set(result.split["A"].values()) == {"D fires", "no pdep fires"}
    assert '"A"' in result.warnings[0]
    assert not any("P" in (cell.first, cell.second) for cell in result.relations)
    assert result.never_fire == ()


@pytest.mark.parametrize("order", [1, 2])
def test_orders_that_matter_give_the_greatest_probability_and_a_warning(order):
    text = "toplevel T; T pand< B C; D fdep A B C; A lambda=1; B lambda=0; C lambda=0;"
    result = fmea(text, order=order, options=Options(semantics="dft"))
    assert result.rows[0].probability == 1
    assert 'order of dependents changes the probabilities of "A"; the' in result.warnings[-1]


def test_top_confines_a_tree_that_is_too_large():
    names = [f"E{number}" for number in range(40)]
    text = f"toplevel T; T and G {' '.join(names[2:])}; G or E0 E1;"
    text += "".join(f"{name} lambda=1;" for name in names)
    with pytest.raises(LimitError, match="more than 5,000 states.*--top"):
        from_tree(system(text), limit=5000)
    result = effects(text, top="G")
    assert result.states == 3
    assert counts_of(result.relations) == {("E0", "E1", "conflict"): 1, ("E1", "E0", "conflict"): 1}
