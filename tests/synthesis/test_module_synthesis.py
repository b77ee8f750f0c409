"""The machines of one system, and their reuse for equal systems."""

import runpy

import pytest
from support.oracle import system
from synthesis.checks import SAVE_THE_SPARE, answers, in_fixed_order, near, synthesize, under

from faultbridge.encode.tree import Reductions
from faultbridge.recovery.automaton import Claim
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.machine import strategy_of
from faultbridge.synthesis.module_synthesis import ModuleSynthesizer
from faultbridge.synthesis.stateless import stateless_machine


def primary_with_dependents(count):
    """A spare gate whose primary is an and of events that one trigger may fail together."""
    names = [f"A{i}" for i in range(count)]
    listed = " ".join(names)
    events = "".join(f"{name} lambda=0;" for name in names)
    return f"""toplevel T; T csp P S; P and {listed}; F fdep X {listed};
        {events} X lambda=1; S lambda=2;"""


def test_a_gate_that_always_claims_needs_no_state_space(solved_systems):
    text = """toplevel T; T csp P S; P and A B Never; F fdep A B;
        A lambda=1; B lambda=1; Never lambda=0; S lambda=1;"""
    [machine] = ModuleSynthesizer(Reductions()).machines([system(text)], "free")
    automaton = machine.automaton
    assert solved_systems == []
    assert (automaton.events, automaton.states) == (("A", "B"), 1)
    assert [sorted(t.guard) for t in automaton.transitions] == [["A"], ["A", "B"], ["B"]]
    assert {t.actions for t in automaton.transitions} == {(Claim("T", "S"),)}
    assert {(t.source, t.target) for t in automaton.transitions} == {(automaton.initial, 0)}
    assert (machine.raw_states, machine.raw_transitions) == (1, 3)


def test_without_reductions_every_gate_is_solved(solved_systems):
    text = "toplevel T; T csp A S; A lambda=1; S lambda=1;"
    ModuleSynthesizer(Reductions.none()).machines([system(text)], "free")
    assert len(solved_systems) == 1


def test_a_system_is_solved_once_for_all_tolerances(solved_systems):
    synthesizer = ModuleSynthesizer(Reductions())
    for tie_tolerance in (0, 0.1):
        synthesizer.machines([system(SAVE_THE_SPARE)], "free", tie_tolerance)
    assert len(solved_systems) == 1


def test_a_gate_with_too_many_guards_is_read_back_instead():
    fits = system(primary_with_dependents(10))
    machine = stateless_machine(fits.gate("T"), EventSets(fits))
    assert len(machine.automaton.transitions) == 2**10 - 1
    result = synthesize(primary_with_dependents(11))
    assert result.mttf == near(1 + 1 / 2)
    assert answers(result) == {"X": {"T claims S"}}


def test_the_machine_with_states_leaves_the_stateless_gates_alone():
    text = """toplevel T; T or G H; G wsp A U V; H csp B S;
        A lambda=1; B lambda=1; S lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1;"""
    automata = synthesize(text, scope="whole").strategy.automata
    gates = [{c.gate for t in machine.transitions for c in t.actions} for machine in automata]
    assert gates == [{"H"}, {"G"}]


@pytest.mark.parametrize(
    ("text", "machine_count"),
    [
        (SAVE_THE_SPARE, 2),  # one stateless machine for each gate
        ("toplevel T; T wsp A U V; A lambda=1; U lambda=1 dorm=0.1; V lambda=1 dorm=1;", 1),
    ],
)
def test_the_fixed_order_as_machines(text, machine_count):
    machines = ModuleSynthesizer(Reductions()).machines([system(text)], "given")
    assert len(machines) == machine_count
    assert under(strategy_of(machines), text).mttf() == in_fixed_order(text).mttf()


def test_equal_modules_are_solved_once_and_get_a_machine_each(solved_systems):
    modules = "".join(
        f"M{i} and G{i} H{i}; G{i} csp A{i} S{i}; H{i} csp B{i} S{i};"
        f"A{i} lambda=1; B{i} lambda=1; S{i} lambda=1;"
        for i in range(12)
    )
    outputs = " ".join(f"M{i}" for i in range(12))
    result = synthesize(f"toplevel T; T 6of12 {outputs}; {modules}")
    assert len(solved_systems) == 1
    assert [automaton.states for automaton in result.strategy.automata] == [2] * 12
    assert (result.verdict, result.scope) == ("optimal", "parts")
    assert answers(result)["A11"] == {"G11 declines", "G11 claims S11"}


@pytest.mark.parametrize("count", [1, 4, 13])
def test_identical_spares_are_offered_once(models, count):
    memory_spares = runpy.run_path(models / "memory_spares.py")["memory_spares"]
    result = synthesize(memory_spares(count))
    assert result.mttf == near((count + 1) / 2)
    assert result.strategy.states <= 2 * count
