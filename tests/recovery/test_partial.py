import os
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from random import Random

import pytest
from recovery.machines import (
    X,
    Y,
    agrees,
    fewest_states_by_search,
    machine,
    random_specification,
    shared_cold_spares,
)

from faultbridge.recovery.automaton import Specification
from faultbridge.recovery.cover import Cover
from faultbridge.recovery.deadline import Deadline, OutOfBudget
from faultbridge.recovery.partial import smallest_machine
from faultbridge.recovery.table import FREE, partial_table


def specification(events, *rows):
    return Specification(
        tuple(events), tuple({frozenset(g): move for g, move in row.items()} for row in rows)
    )


@pytest.mark.parametrize("exact", [False, True])
def test_the_result_agrees_with_the_specification(exact):
    for seed in range(300):
        spec = random_specification(Random(seed), most_states=16, compound=seed % 6)
        assert agrees(smallest_machine(spec, exact=exact).automaton, spec), seed


@pytest.mark.parametrize("seconds", [None, 60])
def test_equals_exhaustive_search(seconds):
    gains = 0
    for seed in range(200):
        # Sparse rows leave much freedom, so that greedy merging now and then misses the minimum.
        rng = Random(seed)
        rows = [{} for _ in range(9)]
        for state, row in enumerate(rows):
            for event in rng.sample("ABC", rng.randint(1, 2)):
                row[event] = (
                    rng.choice([state, rng.randrange(9), (state + 1) % 9]),
                    rng.choice([(), (X,)]),
                )
        spec = specification("ABC", *rows)
        result = smallest_machine(spec, seconds=seconds)
        assert (result.automaton.states, result.proved) == (fewest_states_by_search(spec), True), (
            seed
        )
        assert agrees(result.automaton, spec), seed
        gains += result.automaton.states < smallest_machine(spec, exact=False).automaton.states
    assert gains


@pytest.mark.parametrize("spares", [1, 2, 13, 40])
def test_two_gates_on_cold_spares_need_two_states_a_spare(spares):
    spec = shared_cold_spares(spares, bystanders=["Fan", "Lamp"])
    result = smallest_machine(spec).automaton
    assert result.states <= 2 * spares
    assert not {"Fan", "Lamp"} & set(result.events)
    assert agrees(result, spec)


def test_a_free_input_gets_no_transition_and_an_idle_one_needs_a_state():
    free = specification("AB", {"A": (1, (X,)), "B": (2, ())}, {}, {})
    assert smallest_machine(free).automaton == machine((0, "A", "X", 0))
    idle = specification("AB", {"A": (1, (X,)), "B": (2, ())}, {}, {"A": (2, ())})
    assert smallest_machine(idle).automaton == machine((0, "A", "X", 0), (0, "B", "", 1))


def test_an_event_is_dropped_only_if_it_tells_nothing():
    same = specification("ABC", {"A": (1, (X,)), "AB": (1, (X,)), "B": (0, ())}, {})
    assert smallest_machine(same).automaton == machine((0, "A", "X", 0))
    # No transition has B in its guard, yet B must be seen: with it, A claims nothing.
    spoils = specification("ABC", {"A": (1, (X,)), "AB": (1, ())}, {})
    assert smallest_machine(spoils).automaton == machine((0, "A", "X", 0), events="AB")


def test_an_empty_specification_gives_one_state():
    result = smallest_machine(specification("A", {}))
    assert (result.automaton, result.proved) == (machine(), True)


def test_a_long_counter_keeps_its_states():
    length = 1500
    spec = specification("A", *({"A": (n + 1, ())} for n in range(length - 1)), {"A": (0, (X,))})
    assert smallest_machine(spec).automaton.states == length


def test_the_result_does_not_depend_on_the_hash_seed():
    program = """
from recovery.machines import *
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import strategy_text
from faultbridge.recovery.partial import smallest_machine
specs = [random_specification(Random(seed), most_states=14, compound=5) for seed in range(25)]
print(strategy_text(Strategy(tuple(smallest_machine(spec).automaton for spec in specs))))
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", program],
            cwd=Path(__file__).parents[1],
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second


@pytest.mark.parametrize(("seconds", "propagations"), [(0.2, None), (None, 1000)])
def test_the_solver_is_stopped(seconds, propagations):
    # 16 states that differ pairwise, in 15 classes and without a clique: a pigeonhole formula, far beyond the solver.
    rows = [{} for _ in range(16)]
    for (a, b), event in zip(combinations(range(16), 2), map(chr, range(200, 400))):
        rows[a][event], rows[b][event] = (b, (X,)), (b, (Y,))
    table = partial_table(specification(map(chr, range(200, 400)), *rows))
    with Cover(15, [], [], Deadline(seconds)) as cover, pytest.raises(OutOfBudget):
        for state, row in enumerate(table.rows):
            for guard, output, _ in row.entries(state):
                cover.require(state, guard, output, FREE)
        cover.solve(table, propagations)
