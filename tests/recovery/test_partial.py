"""The smallest machine for a specification that leaves some inputs open."""

import os
import subprocess
import sys
from functools import cache
from itertools import combinations
from pathlib import Path
from random import Random

import pytest
from recovery.brute_force import agrees, fewest_states_by_search
from recovery.machines import X, Y, machine, random_specification, two_gates_on_cold_spares

from faultbridge.recovery.automaton import Specification
from faultbridge.recovery.closed_cover import CoverFormula
from faultbridge.recovery.compatibility import Incompatibility
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.partial import smallest_machine
from faultbridge.recovery.table import ANY_STATE, partial_table


def specification(events, *written_rows):
    """A specification from rows such as {"AB": (next state, claims)}. Each letter is an event."""
    rows = []
    for written in written_rows:
        rows.append({frozenset(guard): response for guard, response in written.items()})
    return Specification(tuple(events), tuple(rows))


@pytest.mark.parametrize("exact", [False, True])
def test_the_result_agrees_with_the_specification(exact):
    for seed in range(300):
        spec = random_specification(Random(seed), most_states=16, compound=seed % 6)
        assert agrees(smallest_machine(spec, exact=exact).automaton, spec), seed


def sparse_specification(rng, states=9):
    """One with so much freedom that greedy merging now and then misses the minimum."""
    rows = [{} for _ in range(states)]
    for state, row in enumerate(rows):
        for event in rng.sample("ABC", rng.randint(1, 2)):
            target = rng.choice([state, rng.randrange(states), (state + 1) % states])
            row[event] = (target, rng.choice([(), (X,)]))
    return specification("ABC", *rows)


@cache
def sparse_specifications_with_their_minima():
    specs = [sparse_specification(Random(seed)) for seed in range(200)]
    return [(spec, fewest_states_by_search(spec)) for spec in specs]


@pytest.mark.parametrize("seconds", [None, 60])
def test_the_result_equals_exhaustive_search(seconds):
    cases = sparse_specifications_with_their_minima()
    for spec, minimum in cases:
        result = smallest_machine(spec, seconds=seconds)
        assert result.automaton.states == minimum
        assert result.proved
        assert agrees(result.automaton, spec)
    # The comparison means little unless greedy merging alone sometimes falls short.
    assert any(
        smallest_machine(spec, exact=False).automaton.states > minimum for spec, minimum in cases
    )


@pytest.mark.parametrize("spares", [1, 2, 13, 40])
def test_two_gates_on_cold_spares_need_two_states_a_spare(spares):
    spec = two_gates_on_cold_spares(spares, bystanders=["Fan", "Lamp"])
    result = smallest_machine(spec).automaton
    assert result.states <= 2 * spares
    assert {"Fan", "Lamp"}.isdisjoint(result.events)
    assert agrees(result, spec)


def test_an_open_input_gets_no_transition_and_an_idle_one_needs_a_state():
    start = {"A": (1, (X,)), "B": (2, ())}
    open_after_b = specification("AB", start, {}, {})
    assert smallest_machine(open_after_b).automaton == machine((0, "A", "X", 0))
    idle_after_b = specification("AB", start, {}, {"A": (2, ())})
    assert smallest_machine(idle_after_b).automaton == machine((0, "A", "X", 0), (0, "B", "", 1))


def test_an_event_that_makes_no_difference_is_dropped():
    spec = specification("ABC", {"A": (1, (X,)), "AB": (1, (X,)), "B": (0, ())}, {})
    assert smallest_machine(spec).automaton == machine((0, "A", "X", 0))


def test_an_event_that_prevents_a_claim_is_kept_though_no_guard_has_it():
    spec = specification("ABC", {"A": (1, (X,)), "AB": (1, ())}, {})
    assert smallest_machine(spec).automaton == machine((0, "A", "X", 0), events="AB")


def test_an_empty_specification_gives_one_state():
    result = smallest_machine(specification("A", {}))
    assert result.automaton == machine()
    assert result.proved


def test_a_long_counter_keeps_its_states():
    length = 1500
    counting = [{"A": (state + 1, ())} for state in range(length - 1)]
    spec = specification("A", *counting, {"A": (0, (X,))})
    assert smallest_machine(spec).automaton.states == length


PRINT_SOME_MACHINES = """
from random import Random
from recovery.machines import random_specification
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.recovery.partial import smallest_machine

specs = [random_specification(Random(seed), most_states=14, compound=5) for seed in range(25)]
print(strategy_text(Strategy(tuple(smallest_machine(spec).automaton for spec in specs))))
"""


def machines_with_hash_seed(seed):
    return subprocess.check_output(
        [sys.executable, "-c", PRINT_SOME_MACHINES],
        cwd=Path(__file__).parents[1],
        env={**os.environ, "PYTHONHASHSEED": str(seed)},
    )


def test_the_result_does_not_depend_on_the_hash_seed():
    assert machines_with_hash_seed(1) == machines_with_hash_seed(2)


def pairwise_incompatible_states(states):
    """A table in which each pair of states has an event of its own, on which the two differ."""
    rows = [{} for _ in range(states)]
    events = []
    for one, other in combinations(range(states), 2):
        events.append(f"{one} or {other}")
        guard = frozenset(events[-1:])
        rows[one][guard] = (other, (X,))
        rows[other][guard] = (other, (Y,))
    return partial_table(Specification(tuple(events), tuple(rows)))


@pytest.mark.parametrize(("seconds", "propagations"), [(0.2, None), (None, 1000)])
def test_the_solver_is_stopped(seconds, propagations):
    # 16 such states in 15 classes make a pigeonhole formula, which is far beyond the solver.
    table = pairwise_incompatible_states(16)
    no_hints = Incompatibility(with_state=[], clique=[])
    with CoverFormula(15, no_hints, Deadline(seconds)) as formula, pytest.raises(OutOfBudget):
        for state, row in enumerate(table.rows):
            for guard, (output, _) in row.entries(state):
                formula.require(state, guard, (output, ANY_STATE))
        formula.solve(table, propagations)
