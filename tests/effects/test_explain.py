"""Witnesses and entangled effects, checked by walking them."""

from collections import Counter

import pytest
from support.effect_relations import algorithm_1, distances, random_edges, system_of_edges

from faultbridge.effects.explain import Explainer, matrix_of_pair
from faultbridge.effects.matrix import effect_matrix
from faultbridge.effects.paths import Paths
from faultbridge.runtime.errors import InputError

SEEDS = range(30)


def walk(edges, state, trace):
    target_of = {(source, tuple(labels)): target for source, labels, target in edges}
    for step in trace:
        state = target_of[state, step]
    return state


def fewest_steps_to_both(from_each_state, one, other):
    ancestors = [steps for steps in from_each_state if one in steps and other in steps]
    return min(max(steps[one], steps[other]) for steps in ancestors)


def explainer_of(edges):
    return Explainer(effect_matrix(system_of_edges(edges)))


def test_a_witness_leads_to_a_state_of_its_cell():
    for edges in map(random_edges, SEEDS):
        cells = algorithm_1(edges)
        for cell in explainer_of(edges).relations(witnesses=True):
            assert walk(edges, 0, cell.witness) in cells[cell.first, cell.second, cell.relation]


def test_the_pairs_with_several_relations_are_entangled():
    for edges in map(random_edges, SEEDS):
        relation_counts = Counter((first, second) for first, second, _ in algorithm_1(edges))
        expected = {pair for pair, count in relation_counts.items() if count > 1}
        found = {(effect.first, effect.second) for effect in explainer_of(edges).entangled()}
        assert found == expected


def test_entangled_paths_part_as_late_as_possible_and_lead_to_both_relations():
    checked = 0
    for edges in map(random_edges, SEEDS):
        cells = algorithm_1(edges)
        from_each_state = [distances(edges, state) for state in distances(edges)]
        for effect in explainer_of(edges).entangled():
            common = walk(edges, 0, effect.prefix)
            one, other = (walk(edges, common, path) for path in effect.paths)
            assert one in cells[effect.first, effect.second, effect.relations[0]]
            assert other in cells[effect.first, effect.second, effect.relations[1]]
            assert effect.differences == {"s": (str(one), str(other))}
            assert max(map(len, effect.paths)) == fewest_steps_to_both(from_each_state, one, other)
            checked += 1
    assert checked > 100


def test_the_last_common_state_may_be_one_of_the_two():
    system = system_of_edges([(0, "a", 1), (1, "b", 2), (2, "c", 3)])
    assert Paths(system).fork(1, 3) == (1, [], [1, 2])


def test_an_unknown_pair_is_named():
    with pytest.raises(InputError, match='no transition "A"; did you mean "a"'):
        matrix_of_pair(system_of_edges([(0, "a", 1)]), "A", "a")
