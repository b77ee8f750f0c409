"""The vectorised matrix against Algorithm 1 as the paper writes it."""

import pytest
from support.effect_relations import (
    algorithm_1,
    counts_in,
    distances,
    random_edges,
    sizes_of,
    system_of_edges,
)

from faultbridge.effects import counting, relations, successors
from faultbridge.effects.explain import Explainer, matrix_of_pair
from faultbridge.effects.matrix import (
    MatrixLimits,
    MatrixTooLargeError,
    effect_matrix,
    matrix_among,
)

# Three labels that exclude each other: 3 × 3 pairs to examine, and 6 conflicts.
THREE_WAY_CHOICE = [(0, "a", 1), (0, "b", 2), (0, "c", 3)]


@pytest.fixture(params=["small", "large"])
def any_size(request, monkeypatch):
    """Runs a test also with the batches and the sparse arrays that large inputs get."""
    if request.param == "large":
        monkeypatch.setattr(successors, "_MOST_DENSE_ENTRIES", 0)
        monkeypatch.setattr(relations, "_PAIRS_AT_A_TIME", 64)
        monkeypatch.setattr(counting, "_MOST_DENSE_KEYS", 0)
        monkeypatch.setattr(counting, "_FEWEST_TO_MERGE", 20)


@pytest.mark.parametrize("synchronised", [False, True])
def test_random_systems_agree_with_the_literal_algorithm(synchronised, any_size):
    for seed in range(60):
        edges = random_edges(seed, synchronised)
        expected = algorithm_1(edges)
        depth = distances(edges)
        matrix = effect_matrix(system_of_edges(edges))
        assert matrix.system.size == len(depth)
        assert counts_in(matrix) == sizes_of(expected), seed
        for cell in Explainer(matrix).relations(witnesses=True):
            states = expected[cell.first, cell.second, cell.relation]
            assert len(cell.witness) == min(depth[state] for state in states)


@pytest.mark.parametrize("synchronised", [False, True])
def test_a_pair_has_its_own_cells_with_all_their_states(synchronised, any_size):
    for seed in range(30):
        edges = random_edges(seed, synchronised)
        cells = algorithm_1(edges)
        for first, second, _ in sorted(cells)[:2]:
            matrix = matrix_of_pair(system_of_edges(edges), first, second)
            found = {}
            for cell in Explainer(matrix).relations(valuations=True):
                states = {int(valuation["s"]) for valuation in cell.valuations}
                found[cell.first, cell.second, cell.relation] = states
            assert found == {cell: cells[cell] for cell in cells if cell[:2] == (first, second)}


def test_leaving_labels_out_changes_no_other_cell():
    for seed in range(30):
        edges = random_edges(seed, synchronised=True)
        system = system_of_edges(edges)
        matrix = matrix_among(system, system.labels_where(lambda label: label.name in "bdf"))
        counts = sizes_of(algorithm_1(edges))
        expected = {cell: counts[cell] for cell in counts if set(cell[:2]) <= set("bdf")}
        assert counts_in(matrix) == expected


def test_a_conflict_holds_in_one_direction_only():
    system = system_of_edges([(0, "a", 1), (0, "b", 2), (2, "a", 3)])
    assert counts_in(effect_matrix(system)) == {("a", "b", "conflict"): 1}


def test_a_matrix_may_reach_its_limits_but_not_pass_them(any_size):
    system = system_of_edges(THREE_WAY_CHOICE)
    assert len(counts_in(effect_matrix(system, MatrixLimits(cells=6, pairs=9)))) == 6
    with pytest.raises(MatrixTooLargeError, match="more than 5 cells"):
        effect_matrix(system, MatrixLimits(cells=5, pairs=9))
    with pytest.raises(MatrixTooLargeError, match="more than 8 pairs"):
        effect_matrix(system, MatrixLimits(cells=6, pairs=8))
