from dataclasses import replace
from itertools import product
from random import Random

import pytest
from recovery.machines import (
    X,
    Y,
    as_automaton,
    fewest_states_by_search,
    machine,
    random_automaton,
    shared_cold_spares,
    shortest_difference,
    subsets,
    unrolled,
)

from faultbridge.recovery.automaton import Automaton, Transition
from faultbridge.recovery.disabled import disabled_inputs
from faultbridge.recovery.equivalence import distinguishing_trace
from faultbridge.recovery.fail import bypass_fail_states
from faultbridge.recovery.minimize import minimize_automaton
from faultbridge.recovery.orthogonal import merge_orthogonal
from faultbridge.recovery.table import bits, complete_table
from faultbridge.recovery.trace import merge_trace_equivalent
from faultbridge.runtime.errors import InputError

TWO_GATES = machine((0, "A", "S", 1), (0, "B", "T", 2), (1, "B", "T", 3), (2, "A", "S", 3))


def test_disabled_inputs_are_those_that_overlap_every_path():
    # State 3 comes after A or after B, so neither is disabled there, but the two together are.
    table = complete_table(
        machine(
            (0, "A", "", 1), (0, "B", "", 2), (1, "C", "", 3), (2, "D", "", 3), (3, "AB", "S", 3)
        )
    )
    named = [
        {"".join(sorted(table.guards[g])) for g in bits(mask)} for mask in disabled_inputs(table)
    ]
    assert named == [set(), {"A", "AB"}, {"B", "AB"}, {"AB"}]


def test_independent_gates_need_no_memory():
    assert minimize_automaton(TWO_GATES, "trace").automaton.states == 4
    result = minimize_automaton(TWO_GATES)
    assert result.automaton == machine((0, "A", "S", 0), (0, "B", "T", 0))
    assert result.proved


def test_fail_rule_applies_to_an_only_transition():
    start = [(0, "A", "", 1), (0, "B", "", 2)]
    before = machine(*start, (1, "C", "S", 3), (2, "C", "T", 3))
    after = machine(*start, (1, "C", "S", 1), (2, "C", "T", 2))
    assert bypass_fail_states(complete_table(before)).automaton() == after
    race = machine((0, "A", "S", 1), (0, "B", "T", 1))
    assert bypass_fail_states(complete_table(race)).automaton() == race


def test_two_states_that_each_fit_a_third_are_kept_apart():
    # State 2 comes after C, so it fits both 0 and 1, which differ on C.
    automaton = machine((0, "A", "", 1), (0, "C", "S", 2), (1, "C", "T", 2))
    merged = merge_orthogonal(complete_table(automaton)).automaton()
    assert merged.states == 2
    assert shortest_difference(automaton, merged) is None


@pytest.mark.parametrize("rule", [merge_trace_equivalent, merge_orthogonal, bypass_fail_states])
def test_each_rule_keeps_recovery_equivalence(rule):
    for seed in range(300):
        automaton = random_automaton(Random(seed), "ABCDE"[: 2 + seed % 4], 12)
        assert (
            distinguishing_trace(automaton, rule(complete_table(automaton)).automaton()) is None
        ), seed


def test_trace_method_gives_one_state_for_each_behaviour():
    for seed in range(200):
        automaton = random_automaton(Random(seed), "AB", 9, [(), (), (), (X,)])
        inputs = subsets(automaton.events)
        states, behaviour = {automaton.initial}, [0] * automaton.states
        for _ in range(automaton.states):
            states |= {automaton.step(s, failed)[0] for s, failed in product(states, inputs)}
            steps = [
                [automaton.step(s, failed) for failed in inputs] for s in range(automaton.states)
            ]
            rows = [[(behaviour[target], claims) for target, claims in row] for row in steps]
            behaviour = [rows.index(row) for row in rows]
        assert minimize_automaton(automaton, "trace").automaton.states == len(
            {behaviour[s] for s in states}
        ), seed


@pytest.mark.parametrize("workflow", [1, 2])
def test_each_method_is_sound_and_no_worse_than_the_one_before(workflow):
    for seed in range(150):
        automaton = random_automaton(Random(seed))
        results = [
            minimize_automaton(automaton, m, workflow=workflow).automaton
            for m in ("exact", "recovery", "trace")
        ]
        assert all(distinguishing_trace(automaton, result) is None for result in results), seed
        assert results[0].states <= results[1].states <= results[2].states <= automaton.states, seed


@pytest.mark.parametrize("method", ["trace", "recovery", "exact"])
def test_the_result_is_canonical(method):
    for seed in range(60):
        rng = Random(seed)
        automaton = random_automaton(rng)
        name = rng.sample(range(10**6), automaton.states)
        moves = [
            Transition(name[t.source], t.guard, t.actions[::-1], name[t.target])
            for t in automaton.transitions
        ]
        shuffled = Automaton(
            automaton.events[::-1], 10**6, name[automaton.initial], tuple(moves[::-1])
        )
        result = minimize_automaton(automaton, method).automaton
        assert minimize_automaton(shuffled, method).automaton == result, seed
        assert list(result.transitions) == sorted(
            result.transitions, key=lambda t: (t.source, sorted(t.guard))
        )
        assert list(dict.fromkeys([0, *(t.target for t in result.transitions)])) == list(
            range(result.states)
        )
        assert all(t.actions or t.source != t.target for t in result.transitions)
        assert all(list(t.actions) == sorted(t.actions) for t in result.transitions)


@pytest.mark.parametrize("workflow", [1, 2])
def test_only_the_exact_method_sees_what_is_disabled_on_one_path(workflow):
    # As in Lemma 4: states 1 and 2 behave alike, for their successors differ only on B, which has just occurred.
    # The rules miss it, because B is still possible on the paths that lead straight to 3 and 4.
    automaton = machine(
        *[(0, event, "", state) for state, event in enumerate("PQRS", 1)],
        *[(1, "B", "U", 3), (2, "B", "U", 4), (3, "B", "V", 3), (4, "B", "W", 4)],
    )
    assert minimize_automaton(automaton, workflow=workflow).automaton.states == 5
    result = minimize_automaton(automaton, "exact", workflow=workflow)
    assert (result.automaton.states, result.proved) == (4, True)  # B has four different answers
    assert shortest_difference(automaton, result.automaton) is None


@pytest.mark.parametrize("sample", [1, 64])
def test_exact_equals_exhaustive_search(monkeypatch, sample):
    # With a first sample this poor, the solver has to learn from counterexamples as it does on large automata.
    monkeypatch.setattr("faultbridge.recovery.exact._SHALLOW_NODES", sample)
    gains = 0
    for seed in range(250):
        automaton = random_automaton(Random(seed), "ABC", 5, [(), (), (X,), (Y,)], compound=1)
        result = minimize_automaton(automaton, "exact")
        assert (result.automaton.states, result.proved) == (
            fewest_states_by_search(unrolled(automaton)),
            True,
        ), seed
        assert shortest_difference(automaton, result.automaton) is None, seed
        gains += result.automaton.states < minimize_automaton(automaton).automaton.states
    assert gains


def test_exact_without_time_falls_back_on_the_rules():
    automaton = as_automaton(shared_cold_spares(5))
    assert minimize_automaton(automaton, "exact", seconds=0) == replace(
        minimize_automaton(automaton), proved=False
    )


@pytest.mark.parametrize("workflow", [1, 2])
def test_a_large_raw_automaton(workflow):
    automaton = as_automaton(shared_cold_spares(30))
    result = minimize_automaton(automaton, workflow=workflow).automaton
    assert result.states <= 2 * 30
    assert distinguishing_trace(automaton, result) is None


@pytest.mark.parametrize(
    "options", [{"method": "best"}, {"workflow": 3}, {"seconds": -1}, {"seconds": float("nan")}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        minimize_automaton(TWO_GATES, **options)
