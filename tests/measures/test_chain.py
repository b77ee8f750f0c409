"""Transient analysis and lumping on small Markov automata that have closed forms."""

import numpy as np
import pytest

from faultbridge.measures import chain as chain_module
from faultbridge.measures.chain import chain_of
from faultbridge.measures.grid import geometric_grid
from faultbridge.measures.levels import heights
from faultbridge.measures.lumping import lump
from faultbridge.runtime.errors import InternalError
from faultbridge.storm.matrix import Matrix

GRID = geometric_grid(first=2**-6, last=8, per_octave=2)
T = GRID.times


def timed(rates):
    return True, [rates]


def instant(*choices):
    return False, list(choices)


def matrix_of(states):
    """Each state is `timed` or `instant`; each choice maps its targets to their weights."""
    first_choice = [0]
    entries = []
    for _, choices in states:
        for number, weights in enumerate(choices, first_choice[-1]):
            entries += [(number, target, weight) for target, weight in weights.items()]
        first_choice.append(first_choice[-1] + len(choices))
    choice, target, weight = map(np.array, zip(*entries))
    is_timed = np.array([is_timed for is_timed, _ in states])
    return Matrix(is_timed, np.array(first_choice), choice, target, weight.astype(float))


def chain_from(states):
    """The chain that starts in the first state, and has failed in the last."""
    pattern = np.zeros(len(states), np.intp)
    pattern[-1] = 1
    return chain_of(matrix_of(states), 0, pattern, 2, phases=np.zeros_like(pattern))


@pytest.fixture(params=["dense", "sparse"])
def both_products(request, monkeypatch):
    """Large chains are multiplied by scipy; this has the small ones take that way too."""
    if request.param == "sparse":
        monkeypatch.setattr(chain_module, "_SPARSE_FROM", 0)


def test_two_unequal_units_in_parallel(both_products):
    chain = chain_from([timed({1: 1, 2: 3}), timed({3: 3}), timed({3: 1}), timed({})])
    both_failed = (1 - np.exp(-T)) * (1 - np.exp(-3 * T))
    assert chain.distribution(GRID) == pytest.approx(np.array([1 - both_failed, both_failed]))
    assert chain.fewest_failures().tolist() == [0, 2]
    assert chain.highest_exit_rate() == 4
    assert chain.longest_mean_time() == 1 / 4 + 1


def test_draws_at_time_0_and_later(both_products):
    """A quarter has failed at once. The rest has a shock at rate 2, which half survive for good."""
    draw_at_start = instant({1: 0.75, 4: 0.25})
    chain = chain_from([draw_at_start, timed({2: 2}), instant({3: 0.5, 4: 0.5}), *[timed({})] * 2])
    failed = 0.25 + 0.375 * (1 - np.exp(-2 * T))
    assert chain.distribution(GRID) == pytest.approx(np.array([1 - failed, failed]))
    assert chain.final_distribution().tolist() == [0.375, 0.625]
    assert chain.fewest_failures().tolist() == [0, 0]
    assert chain.longest_mean_time() == 1 / 2


def test_each_point_in_time_has_its_own_best_choice(both_products):
    """The choice is between one slow unit, two fast ones in a row, and a gamble."""
    choice = instant({1: 1}, {2: 1}, {4: 0.4, 5: 0.6})
    chain = chain_from([choice, timed({5: 1}), timed({3: 4}), timed({5: 4}), timed({}), timed({})])
    survivals = [np.exp(-T), (1 + 4 * T) * np.exp(-4 * T), np.full(len(T), 0.4)]
    assert set(np.argmax(survivals, axis=0)) == {0, 1, 2}

    assert not chain.is_determined
    assert chain.extreme(0, np.maximum, GRID) == pytest.approx(np.max(survivals, axis=0))
    assert chain.extreme(1, np.maximum, GRID) == pytest.approx(1 - np.min(survivals, axis=0))
    assert chain.final_extreme(1, np.minimum) == 0.6
    assert chain.final_extreme(1, np.maximum) == 1


def test_choices_of_different_sizes_beside_a_draw_in_one_level():
    """The states 4 and 5 work for ever, and 6 fails in the end."""
    start = instant({1: 0.5, 2: 0.25, 3: 0.25})
    of_two = instant({4: 1}, {7: 0.5, 4: 0.5})
    of_three = instant({7: 1}, {5: 1}, {4: 1})
    draw = instant({6: 0.5, 7: 0.5})
    chain = chain_from([start, of_two, of_three, draw, *[timed({})] * 2, timed({7: 1}), timed({})])
    assert chain.final_extreme(1, np.maximum) == 0.5 * 0.5 + 0.25 + 0.25
    assert chain.final_extreme(1, np.minimum) == 0.25


def classes_of(states, labels):
    """The states of each class."""
    class_of = lump(matrix_of(states), np.array(labels)).class_of
    return sorted(np.flatnonzero(class_of == number).tolist() for number in set(class_of))


def test_symmetric_states_are_lumped_and_their_rates_added():
    states = [timed({1: 1, 2: 1}), timed({3: 1, 1: 5}), timed({3: 1}), timed({3: 1})]
    lumping = lump(matrix_of(states), np.array([0, 0, 0, 1]))
    assert lumping.class_of.tolist() == [2, 1, 1, 0]  # self-loops do not count
    assert lumping.matrix.target.tolist() == [0, 1]
    assert lumping.matrix.weight.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("rates", "merged"),
    [
        ((0.1 + 0.2, 0.3), True),  # these differ in the last bit
        ((1, 1 + 1e-12), False),
        ((1e-30, 2e-30), False),
    ],
)
def test_rates_are_compared_relatively(rates, merged):
    states = [timed({2: rates[0]}), timed({2: rates[1]}), timed({})]
    assert ([0, 1] in classes_of(states, [0, 0, 1])) == merged


def test_the_order_of_a_states_entries_does_not_matter():
    states = [timed({2: 1, 3: 2}), timed({3: 2, 2: 1}), timed({}), timed({})]
    assert classes_of(states, [0, 0, 0, 1]) == [[0, 1], [2], [3]]


def test_states_with_different_labels_stay_apart():
    states = [timed({2: 1}), timed({2: 1}), timed({})]
    assert classes_of(states, [0, 2, 1]) == [[0], [1], [2]]


def test_a_choice_between_equal_states_is_none():
    states = [instant({1: 1}, {2: 1}), timed({3: 1}), timed({3: 1}), timed({})]
    assert classes_of(states, [0, 0, 0, 1]) == [[0, 1, 2], [3]]


def test_a_cycle_is_an_error():
    with pytest.raises(InternalError, match="has a cycle"):
        heights(3, source=np.array([0, 1, 1]), target=np.array([1, 0, 2]))
