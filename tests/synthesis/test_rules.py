"""Strategies as rules. The sentences are parsed again and followed in the plain interpreter."""

import runpy
from random import Random

import pytest
from support.coupled_trees import family
from support.oracle import Oracle, system
from support.strategies import FollowingRules, tree_with_choices
from synthesis.checks import SAVE_THE_SPARE

import faultbridge
from faultbridge import Strategy
from faultbridge.jobs import explain as explain_job
from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.synthesis.rules import pools, wording
from faultbridge.tree.model import Kind

pytestmark = pytest.mark.usefixtures("in_process")


def sentences(result):
    return [rule.text for rule in result.rules]


def assert_rules_hold(text, strategy):
    """The rules do what the machines do, and each loses its gain if it is left out."""
    found = faultbridge.explain(text, strategy)
    tree = system(text, machines=strategy.automata)
    rules = sentences(found)
    mttf = Oracle(tree).mttf()
    assert FollowingRules(tree, rules).mttf() == mttf, rules
    for number, rule in enumerate(found.rules):
        without_it = FollowingRules(tree, rules[:number] + rules[number + 1 :]).mttf()
        assert rule.gain == pytest.approx(float(1 - without_it / mttf), abs=1e-9), rule
    return rules


def machine(events, *transitions):
    """Each transition is a state, an event, the claims as pairs, and the next state."""
    built = [
        Transition(source, frozenset([event]), tuple(Claim(*pair) for pair in claims), target)
        for source, event, claims, target in transitions
    ]
    states = 1 + max(transition.target for transition in built)
    return Automaton(tuple(events), states, 0, tuple(built))


def test_saving_the_spare():
    found = faultbridge.synthesize(SAVE_THE_SPARE)
    assert sentences(found) == [
        "when A fails and H works, G takes no spare",
        "when B fails and G works, H takes no spare",
    ]
    # With both rules the MTTF is 5/2, and with neither 2. Each applies in half of the runs.
    assert [rule.gain for rule in found.rules] == [pytest.approx(1 / 10)] * 2
    assert found.to_json()["gain"] == pytest.approx(1 / 5)


@pytest.mark.parametrize("seed", [0, 1, 4, 30])
def test_the_rules_of_the_best_strategy(seed):
    text = tree_with_choices(seed, events=5)
    assert assert_rules_hold(text, faultbridge.synthesize(text).strategy)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_the_rules_of_any_machine(monkeypatch, seed):
    monkeypatch.setattr(wording, "_MOST_RULES_TOLD_APART", 100)
    rng = Random(seed)
    text = tree_with_choices(seed, events=5)
    tree = system(text)
    events = [event.name for event in tree.events]
    transitions = []
    for state in (0, 1):
        for event in events:
            gates = [gate for gate in tree.gates([Kind.SPARE]) if rng.random() < 0.8]
            claims = [(gate.name, rng.choice(gate.spares)) for gate in gates]
            transitions.append((state, event, claims, rng.randrange(2)))
    assert assert_rules_hold(text, Strategy((machine(events, *transitions),)))


def test_a_machine_that_remembers_an_order_is_told_by_its_state():
    text = "toplevel T; T and G X Y; G csp A S; A lambda=1; S lambda=1; X lambda=2; Y lambda=3;"
    claim = [("G", "S")]
    x_before_y = machine(
        "AXY", (0, "X", [], 1), (0, "Y", [], 2), (0, "A", claim, 0), (2, "A", claim, 2)
    )
    rules = assert_rules_hold(text, Strategy((x_before_y,)))
    assert rules == ["when A fails and machine 1 is in state 1, G takes no spare"]


def test_a_rule_names_no_gate_that_can_fail_unseen():
    """M fails with Y too, which the machine does not watch. Then only the rule asks about X."""
    text = """toplevel T; T and M H; M or X Y G; G csp A S; H csp B S;
    A lambda=1; B lambda=1; S lambda=1; X lambda=2; Y lambda=3;"""
    of_g = machine("AX", (0, "X", [], 1), (0, "A", [("G", "S")], 0))
    of_h = machine("B", (0, "B", [("H", "S")], 0))
    rules = assert_rules_hold(text, Strategy((of_g, of_h)))
    assert rules == ["when A fails and X has failed, G takes no spare"]


def test_a_rule_may_ask_about_an_event_that_matters_to_nothing_else():
    text = "toplevel T; T and G B; G csp A S; A lambda=1; B lambda=1; S lambda=1; Tick lambda=1;"
    text += "F rdep=2 B S;"  # so that B fails in the same state space
    until_the_tick = machine(["A", "Tick"], (0, "Tick", [], 1), (0, "A", [("G", "S")], 0))
    rules = assert_rules_hold(text, Strategy((until_the_tick,)))
    assert rules == ["when A fails and Tick has failed, G takes no spare"]


def test_a_claim_matters_while_another_machine_watches_its_spare():
    """Once X has failed, G cannot affect the top but by waking S, which H's machine waits for."""
    text = """toplevel T; T and M H; M or X G; G csp A S; H csp B U;
    A lambda=1; B lambda=1; S lambda=1; U lambda=1; X lambda=2;"""
    of_g = machine("AX", (0, "X", [], 1), (0, "A", [("G", "S")], 0))
    of_h = machine("BS", (0, "S", [], 1), (1, "B", [("H", "U")], 1))
    assert len(assert_rules_hold(text, Strategy((of_g, of_h)))) == 2


def test_a_rule_for_one_of_some_equal_gates_keeps_them_from_being_counted(monkeypatch):
    monkeypatch.setattr("faultbridge.measures.counted.LEAST_STATES_FOR_COUNTING", 0)
    monkeypatch.setattr("faultbridge.measures.counted.LEAST_SAVING", 0)
    assert (
        len(assert_rules_hold(SAVE_THE_SPARE, faultbridge.synthesize(SAVE_THE_SPARE).strategy)) == 2
    )


def test_a_decline_that_fails_the_system_is_a_rule():
    text = "toplevel G; G csp A S; A lambda=1; S lambda=1;"
    assert assert_rules_hold(text, Strategy(())) == ["when A fails, G takes no spare"]


def test_a_decline_that_saves_the_system_is_a_rule():
    text = "toplevel T; T or P W; P por A G; G wsp A S; A lambda=1; S lambda=1 dorm=0; W lambda=1;"
    assert assert_rules_hold(text, Strategy(())) == ["when A fails, G takes no spare"]


def test_the_fixed_order_has_no_exception(models):
    memory_spares = runpy.run_path(str(models / "memory_spares.py"))["memory_spares"]
    for text in (memory_spares(6), family("buses", 4)):
        printed = faultbridge.synthesize(text).to_json()
        assert (printed["rules"], printed["gates_without_rules"]) == ([], [])


def test_a_negligible_gain_is_called_so(cli, models):
    printed = " ".join(cli("synthesize", models / "mcs.dft").out.split())
    assert "1. when Memory1 fails and Module1 has failed, Memories1 takes no spare" in printed
    assert "2. when Memory2 fails and Module2 has failed" in printed
    assert "3. " not in printed
    assert "The gain is negligible" in printed
    assert "The simple strategy is the listed order with no exception" in printed


def test_many_like_rules_are_told_once():
    count = 6
    text = f"toplevel T; T or {' '.join(f'T{i}' for i in range(count))};"
    for i in range(count):
        text += f"T{i} and G{i} H{i}; G{i} csp A{i} S{i}; H{i} csp B{i} S{i};"
        text += f"A{i} lambda=1; B{i} lambda=1; S{i} lambda=1;"
    found = faultbridge.synthesize(text, scope="parts")
    (rule,) = found.rules
    assert rule.text.startswith(
        "when A0 fails and H0 works, G0 takes no spare; likewise H0 (B0, G0)"
    )
    assert len(rule.gates) == 2 * count
    assert rule.gain == pytest.approx(1 - found.mttf_fixed_order / found.mttf)


def test_a_pool_is_counted(monkeypatch):
    monkeypatch.setattr(pools, "LEAST_STATES_FOR_COUNTING", 0)
    monkeypatch.setattr("faultbridge.measures.counted.LEAST_STATES_FOR_COUNTING", 0)
    monkeypatch.setattr("faultbridge.measures.counted.LEAST_SAVING", 0)
    monkeypatch.setattr("faultbridge.synthesis.module_synthesis.LEAST_STATES_FOR_COUNTING", 0)
    monkeypatch.setattr("faultbridge.synthesis.module_synthesis.LEAST_SAVING", 0)
    text = "toplevel T; T 2of3 G0 G1 G2; S0 lambda=2 dorm=0.1; S1 lambda=2 dorm=0.1;"
    text += "".join(f"G{i} wsp P{i} S0 S1; P{i} lambda=1;" for i in range(3))
    found = faultbridge.synthesize(text)
    each = [f"when P{i} fails and no input of T has failed, G{i} takes no spare" for i in range(3)]
    assert sentences(found) == [f"{each[0]}; likewise G1 (P1), G2 (P2)"]
    mttf = FollowingRules(system(text), each).mttf()
    assert mttf == Oracle(system(text, machines=found.strategy.automata)).mttf()
    assert found.rules[0].gain == pytest.approx(float(1 - Oracle(system(text)).mttf() / mttf))


def test_gains_are_those_of_the_file_s_mission_or_of_another():
    best = faultbridge.synthesize(SAVE_THE_SPARE, time=1)
    for time, found in (
        (1, faultbridge.explain(SAVE_THE_SPARE, best)),
        (2, faultbridge.explain(SAVE_THE_SPARE, best, time=2)),
    ):
        tree = system(SAVE_THE_SPARE)
        with_both, with_one = (FollowingRules(tree, sentences(found)[n:]) for n in (0, 1))
        rise = with_one.unreliability(time) / with_both.unreliability(time) - 1
        assert found.rules[0].gain == pytest.approx(rise, rel=1e-6)


def test_what_is_too_large_is_named(cli, write, monkeypatch, tmp_path):
    tree, saved = write(SAVE_THE_SPARE), tmp_path / "saved.json"
    cli("synthesize", tree, "-o", saved)
    monkeypatch.setattr(explain_job, "THOROUGH", explain_job.THOROUGH._replace(states=3))
    done = cli("explain", tree, "--strategy", saved)
    assert 'No rules were derived for "G", "H": they can be in more than 3 states.' in done.out
    assert "no exception" not in done.out


def test_a_hopeless_tree_gets_its_rules_without_gains(monkeypatch):
    strategy = faultbridge.synthesize(SAVE_THE_SPARE).strategy
    monkeypatch.setattr(explain_job, "_HOPELESS_STATES", 0)
    found = faultbridge.explain(SAVE_THE_SPARE, strategy)
    assert ([rule.gain for rule in found.rules], found.mttf) == ([None, None], None)
    assert "too large to solve exactly" in found.warnings[0]


def test_gates_without_rules_have_their_first_claims_told(monkeypatch):
    text = """toplevel T; T and G H K L; G csp A S U; H csp B S; K csp C S; L csp D S; F fdep D A;
    A lambda=1; B lambda=1; C lambda=1; D lambda=1; S lambda=1; U lambda=1;"""
    claims = machine("ABC", (0, "A", [("G", "U")], 0), (0, "C", [("K", "S")], 0))
    monkeypatch.setattr(explain_job, "THOROUGH", explain_job.THOROUGH._replace(states=3))
    notes = faultbridge.explain(text, Strategy((claims,)))._told.notes()
    # K keeps to the listed order, and L's primary never fails alone.
    assert notes[-1].endswith("first event to fail: G claims U, H claims no spare.")
