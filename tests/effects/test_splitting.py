"""Labels with several successors in one state."""

import random
from collections import defaultdict

import pytest
from support.effect_relations import algorithm_1, counts_in, distances, sizes_of, system_of_edges

from faultbridge.effects.matrix import effect_matrix
from faultbridge.effects.successors import successor_table
from faultbridge.runtime.errors import LimitError


def nondeterministic_edges(seed):
    rng = random.Random(seed)
    return [(rng.randrange(n % 5 + 1), rng.choice("abc"), rng.randrange(5)) for n in range(18)]


def split_in_order(edges):
    """The labels that have to be split, and the edges with the Nth successor called `NAME#N`."""
    reached = distances(edges)
    targets_of = defaultdict(list)
    for source, name, target in edges:
        if source in reached and target not in targets_of[source, name]:
            targets_of[source, name].append(target)
    split = {name for (_, name), targets in targets_of.items() if len(targets) > 1}
    renamed = []
    for (source, name), targets in targets_of.items():
        for number, target in enumerate(targets, 1):
            renamed.append((source, [f"{name}#{number}" if name in split else name], target))
    return split, renamed


def test_a_label_with_several_successors_is_split_and_no_edge_is_lost():
    for edges in map(nondeterministic_edges, range(40)):
        split, renamed = split_in_order(edges)
        matrix = effect_matrix(system_of_edges(edges))
        assert set(matrix.table.alternatives) == split
        assert counts_in(matrix) == sizes_of(algorithm_1(renamed))


def test_alternatives_follow_the_variants_and_not_the_order_of_edges():
    variant_of_edge = {
        (0, "a", 1): "up",
        (0, "a", 2): "down",
        (0, "b", 3): "",
        (3, "a", 5): "down",
        (3, "a", 4): "up",
        (1, "b", 4): "",
        (2, "b", 5): "",
    }
    matrix = effect_matrix(system_of_edges(list(variant_of_edge), variant_of_edge.values()))
    assert matrix.table.alternatives == {"a": {"a#1": "up", "a#2": "down"}}
    with_b = {relation for first, second, relation in counts_in(matrix) if "b" in (first, second)}
    assert with_b == {"independent"}


def test_a_sender_with_two_receivers_is_split_by_its_partner():
    matrix = effect_matrix(system_of_edges([(0, "ax", 1), (0, "ay", 2)]))
    assert matrix.table.alternatives == {"a": {"a#1": "with x", "a#2": "with y"}}
    assert ("a#1", "x", "conflict") not in counts_in(matrix)
    assert counts_in(matrix)["a#1", "y", "conflict"] == 1


def test_alternatives_are_in_conflict_also_where_they_lead_to_one_state():
    edges = [(0, "a", 1), (0, "a", 2), (0, "b", 3), (3, "a", 4), (3, "a", 4), (3, "a", 5)]
    matrix = effect_matrix(system_of_edges(edges, ["x", "y", "", "x", "y", "z"]))
    assert counts_in(matrix)["a#1", "a#2", "conflict"] == 2


def test_the_name_of_an_alternative_never_takes_that_of_a_label():
    system = system_of_edges([(0, ["a"], 1), (0, ["a"], 2), (0, ["a#2"], 1)])
    assert successor_table(system).names == ("a##1", "a##2", "a#2")


def test_too_many_successors_are_a_named_limit():
    system = system_of_edges([(0, "a", target) for target in range(2001)])
    with pytest.raises(LimitError, match='"a" has 2001 successors'):
        successor_table(system)
