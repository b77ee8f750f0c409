"""The simple strategies of a module that is too large to solve, against `--no-reduce`."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from support.coupled_trees import family, pipeline_of, symmetric_tree, unreduced

from faultbridge import InputError
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.hard_module import improved
from faultbridge.synthesis.local_machines import LocalSynthesizer
from faultbridge.synthesis.machine import strategy_of
from faultbridge.synthesis.spare_order import with_better_orders
from faultbridge.synthesis.spare_tracking import plain_rivalries, tracking_machines


def life_under(machines, text):
    return unreduced(text, strategy=strategy_of(machines)).mttf()


def neighbourhood_machines(text, most_states):
    return LocalSynthesizer(most_states).machines(pipeline_of(text).check(), tracking=False)


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 6, 7, 9, 10])
def test_neighbourhoods_that_hold_everything_give_the_fixed_order(seed):
    text = symmetric_tree(seed)
    try:
        machines = neighbourhood_machines(text, most_states=1e9)
    except InputError:
        pytest.skip("it is not a valid tree under nddft")
    assert life_under(machines, text) == pytest.approx(unreduced(text).mttf())


def test_machines_on_a_ring_lose_little_and_watch_only_neighbours():
    text = family("ring", 5)
    strategy = strategy_of(neighbourhood_machines(text, most_states=200))
    assert max(len(machine.events) for machine in strategy.automata) <= 7
    fixed_order = pipeline_of(text).run().mttf()
    assert 0.97 * fixed_order < pipeline_of(text).run(strategy).mttf() != fixed_order


def mesh(seed):
    """Four gates that list some of three spares each. A bus fails some of their primaries."""
    rng = random.Random(seed)
    text = f"toplevel T; T {rng.randint(1, 3)}of4 G0 G1 G2 G3; K lambda=1;"
    text += f"F fdep K {' '.join(rng.sample(['P0', 'P1', 'P2', 'P3'], 3))};"
    for number, count in enumerate([3, 2, 2, 1]):
        spares = rng.sample(["S0", "S1", "S2"], count)
        text += f"G{number} wsp P{number} {' '.join(spares)}; P{number} lambda={number + 1};"
    return text + "S0 lambda=1 dorm=0; S1 lambda=2 dorm=0.5; S2 lambda=3 dorm=1;"


def tracking(text, most_states):
    system = pipeline_of(text).check()
    (gates,) = plain_rivalries(system)
    return tracking_machines(gates, EventSets(system), most_states)


@pytest.mark.parametrize("seed", range(6))
def test_a_machine_that_tracks_all_spares_is_the_fixed_order(seed):
    text = mesh(seed)
    (machine,) = tracking(text, most_states=1e9)
    assert life_under([machine], text) == pytest.approx(unreduced(text).mttf(), rel=1e-9)


def test_thirty_gates_on_three_unequal_spares_need_a_state_for_each_set_of_free_ones():
    text = f"toplevel T; T 2of30 {' '.join(f'G{i}' for i in range(30))};"
    text += "".join(f"G{i} wsp P{i} S1 S2 S3; P{i} lambda={i + 1};" for i in range(30))
    text += "".join(f"S{i} lambda={i} dorm=0.5;" for i in (1, 2, 3))
    (machine,) = tracking(text, most_states=10)
    assert machine.automaton.states == 2**3


def test_gates_that_track_only_their_nearest_spares_lose_little():
    text = family("ring", 5)
    machines = tracking(text, most_states=16)
    assert len(machines) == 5
    assert life_under(machines, text) == pytest.approx(unreduced(text).mttf(), rel=0.01)


def test_a_unit_that_is_a_subtree_is_not_tracked():
    text = mesh(0).replace("G0 wsp P0", "U or P0 X; X lambda=1; G0 wsp U")
    assert plain_rivalries(pipeline_of(text).check()) == []


def test_the_orders_of_a_small_ring_are_the_best_of_all():
    text = family("ring", 3)
    pipeline = pipeline_of(text)
    better = with_better_orders(pipeline.check(), Fraction(0), pipeline.part_solver)
    lives = {}
    lists = [[(i, (i + 1) % 3), ((i + 1) % 3, i)] for i in range(3)]
    for orders in itertools.product(*lists):
        variant = text
        for i, (first, second) in enumerate(orders):
            variant = variant.replace(f"P{i} S{i} S{(i + 1) % 3}", f"P{i} S{first} S{second}")
        lives[tuple(f"S{first}" for first, _ in orders)] = unreduced(variant).mttf()
    found = tuple(better.gate(f"G{i}").spares[0] for i in range(3))
    assert found == max(lives, key=lives.get) != ("S0", "S1", "S2")


def improved_machines(text):
    pipeline = pipeline_of(text)
    module, local = pipeline.check(), LocalSynthesizer(2_000)
    return improved(local.machines(module), module, local, pipeline.part_solver, math.inf)


def test_a_ring_gains_by_other_orders():
    text = family("ring", 5)
    assert life_under(improved_machines(text), text) > 1.02 * unreduced(text).mttf()


def test_a_pool_of_unequal_gates_gains_by_declining():
    text = f"toplevel T; T 3of5 {' '.join(f'G{i}' for i in range(5))};"
    text += "".join(f"G{i} wsp P{i} S1 S2; P{i} lambda={i + 5};" for i in range(5))
    text += "S1 lambda=20 dorm=0; S2 lambda=20 dorm=0;"
    assert life_under(improved_machines(text), text) > 0.99 * unreduced(text, free=True).mttf()
    assert unreduced(text, free=True).mttf() > 1.05 * unreduced(text).mttf()
