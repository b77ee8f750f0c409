"""The paper's rules and the exact search, on automata that are given in full."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest
from recovery.brute_force import (
    count_behaviours,
    fewest_states_by_search,
    shortest_difference,
    unrolled,
)
from recovery.machines import (
    X,
    Y,
    as_automaton,
    machine,
    random_automaton,
    two_gates_on_cold_spares,
)

from faultbridge.recovery.automaton import Automaton, Transition
from faultbridge.recovery.bit_sets import members
from faultbridge.recovery.disabled import disabled_inputs
from faultbridge.recovery.equivalence import distinguishing_trace
from faultbridge.recovery.fail_rule import bypass_fail_states
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.recovery.orthogonal import merge_orthogonal
from faultbridge.recovery.table import complete_table
from faultbridge.recovery.trace_equivalence import merge_trace_equivalent
from faultbridge.runtime.errors import InputError

TWO_GATES = machine((0, "A", "S", 1), (0, "B", "T", 2), (1, "B", "T", 3), (2, "A", "S", 3))


def after_rule(rule, automaton):
    return rule(complete_table(automaton)).automaton()


def minimized(automaton, method="recovery", **options):
    return minimize_automaton(automaton, method, **options).automaton


def test_disabled_inputs_are_those_that_overlap_every_path():
    # State 3 comes after A or after B, so neither is disabled there, but the two together are.
    automaton = machine(
        (0, "A", "", 1), (0, "B", "", 2), (1, "C", "", 3), (2, "D", "", 3), (3, "AB", "S", 3)
    )
    table = complete_table(automaton)
    names = ["".join(sorted(guard)) for guard in table.guards]
    disabled = []
    for guards in disabled_inputs(table):
        disabled.append({names[guard] for guard in members(guards)})
    assert disabled == [set(), {"A", "AB"}, {"B", "AB"}, {"AB"}]


def test_independent_gates_need_no_memory():
    assert minimized(TWO_GATES, "trace").states == 4
    result = minimize_automaton(TWO_GATES)
    assert result.automaton == machine((0, "A", "S", 0), (0, "B", "T", 0))
    assert result.proved


def test_the_fail_rule_turns_an_only_transition_into_a_loop():
    start = [(0, "A", "", 1), (0, "B", "", 2)]
    before = machine(*start, (1, "C", "S", 3), (2, "C", "T", 3))
    after = machine(*start, (1, "C", "S", 1), (2, "C", "T", 2))
    assert after_rule(bypass_fail_states, before) == after


def test_the_fail_rule_leaves_a_state_with_two_transitions_alone():
    race = machine((0, "A", "S", 1), (0, "B", "T", 1))
    assert after_rule(bypass_fail_states, race) == race


def test_two_states_that_each_fit_a_third_are_kept_apart():
    # State 2 comes after C, so it fits both 0 and 1, which differ on C.
    automaton = machine((0, "A", "", 1), (0, "C", "S", 2), (1, "C", "T", 2))
    merged = after_rule(merge_orthogonal, automaton)
    assert merged.states == 2
    assert shortest_difference(automaton, merged) is None


@pytest.mark.parametrize("rule", [merge_trace_equivalent, merge_orthogonal, bypass_fail_states])
def test_each_rule_keeps_recovery_equivalence(rule):
    for seed in range(300):
        events = "ABCDE"[: 2 + seed % 4]
        automaton = random_automaton(Random(seed), events, most_states=12)
        assert distinguishing_trace(automaton, after_rule(rule, automaton)) is None, seed


def test_the_trace_method_gives_one_state_for_each_behaviour():
    for seed in range(200):
        automaton = random_automaton(Random(seed), "AB", 9, outputs=[(), (), (), (X,)])
        assert minimized(automaton, "trace").states == count_behaviours(automaton), seed


@pytest.mark.parametrize("workflow", [1, 2])
def test_each_method_is_sound_and_no_worse_than_the_one_before(workflow):
    for seed in range(150):
        automaton = random_automaton(Random(seed))
        states_before = automaton.states
        for method in ("trace", "recovery", "exact"):
            result = minimized(automaton, method, workflow=workflow)
            assert distinguishing_trace(automaton, result) is None, seed
            assert result.states <= states_before, seed
            states_before = result.states


def written_differently(automaton, rng):
    """The same automaton with other numbers for its states, and with every list reversed."""
    states = 10**6
    number = rng.sample(range(states), automaton.states)
    transitions = tuple(
        Transition(number[each.source], each.guard, each.actions[::-1], number[each.target])
        for each in reversed(automaton.transitions)
    )
    return Automaton(automaton.events[::-1], states, number[automaton.initial], transitions)


def assert_canonical(automaton):
    transitions = list(automaton.transitions)
    assert transitions == sorted(transitions, key=lambda each: (each.source, sorted(each.guard)))
    in_order_of_discovery = dict.fromkeys([0, *(each.target for each in transitions)])
    assert list(in_order_of_discovery) == list(range(automaton.states))
    for transition in transitions:
        assert transition.actions or transition.source != transition.target
        assert list(transition.actions) == sorted(transition.actions)


@pytest.mark.parametrize("method", ["trace", "recovery", "exact"])
def test_the_result_is_canonical(method):
    for seed in range(60):
        rng = Random(seed)
        automaton = random_automaton(rng)
        result = minimized(automaton, method)
        assert minimized(written_differently(automaton, rng), method) == result, seed
        assert_canonical(result)


@pytest.mark.parametrize("workflow", [1, 2])
def test_only_the_exact_method_sees_what_is_disabled_on_one_path(workflow):
    # As in the paper's Lemma 4, the states 1 and 2 behave alike: their successors differ only on
    # B, which has just occurred. The rules miss that, since B is possible after R and after S.
    from_start = [(0, "P", "", 1), (0, "Q", "", 2), (0, "R", "", 3), (0, "S", "", 4)]
    on_b = [(1, "B", "U", 3), (2, "B", "U", 4), (3, "B", "V", 3), (4, "B", "W", 4)]
    automaton = machine(*from_start, *on_b)
    assert minimized(automaton, workflow=workflow).states == 5
    result = minimize_automaton(automaton, "exact", workflow=workflow)
    assert result.automaton.states == 4  # B has four different answers
    assert result.proved
    assert shortest_difference(automaton, result.automaton) is None


@cache
def small_automata_with_their_minima():
    outputs = [(), (), (X,), (Y,)]
    automata = [random_automaton(Random(seed), "ABC", 5, outputs, 1) for seed in range(250)]
    return [(automaton, fewest_states_by_search(unrolled(automaton))) for automaton in automata]


@pytest.mark.parametrize("first_sample_size", [1, 64])
def test_the_exact_method_equals_exhaustive_search(monkeypatch, first_sample_size):
    # With a poor first sample the solver has to learn from counterexamples, as on large automata.
    monkeypatch.setattr("faultbridge.recovery.exact._FIRST_SAMPLE_SIZE", first_sample_size)
    for automaton, minimum in small_automata_with_their_minima():
        result = minimize_automaton(automaton, "exact")
        assert result.automaton.states == minimum
        assert result.proved
        assert shortest_difference(automaton, result.automaton) is None
    # The comparison means little unless the rules alone sometimes fall short.
    cases = small_automata_with_their_minima()
    assert any(minimized(automaton).states > minimum for automaton, minimum in cases)


def test_the_exact_method_without_time_falls_back_on_the_rules():
    automaton = as_automaton(two_gates_on_cold_spares(5))
    by_rules = minimize_automaton(automaton)
    assert minimize_automaton(automaton, "exact", seconds=0) == replace(by_rules, proved=False)


@pytest.mark.parametrize("workflow", [1, 2])
def test_the_rules_leave_two_states_a_cold_spare(workflow):
    automaton = as_automaton(two_gates_on_cold_spares(30))
    result = minimized(automaton, workflow=workflow)
    assert result.states <= 2 * 30
    assert distinguishing_trace(automaton, result) is None


@pytest.mark.parametrize(
    "options", [{"method": "best"}, {"workflow": 3}, {"seconds": -1}, {"seconds": float("nan")}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        minimize_automaton(TWO_GATES, **options)
