"""The vectorised matrix against Algorithm 1 as the paper writes it."""

import random
from collections import defaultdict

import numpy as np
import pytest

from faultbridge.effects import matrix as matrix_module
from faultbridge.effects.explain import Explainer
from faultbridge.effects.labels import Label, Step
from faultbridge.effects.matrix import EffectMatrix
from faultbridge.effects.paths import Paths
from faultbridge.effects.system import transition_system
from faultbridge.runtime.errors import InputError, LimitError


def build(edges, variants=None):
    """From (source, labels, target), where the labels are a string of letters."""
    names = sorted({name for _, labels, _ in edges for name in labels})
    steps = [
        Step(tuple(map(names.index, e[1])), variants[n] if variants else "")
        for n, e in enumerate(edges)
    ]
    columns = (
        np.array([e[0] for e in edges]),
        np.arange(len(edges)),
        np.array([e[2] for e in edges]),
    )
    return transition_system(
        [Label(name) for name in names], steps, columns, 0, lambda state: {"s": str(state)}
    )


def algorithm_1(successor, states, one_step=lambda s, a, b: False):
    def t(label, s):
        return None if s is None else successor.get((s, label))

    def active(s):
        return {label for state, label in successor if state == s}

    cells = defaultdict(set)
    for s in states:
        for t1 in active(s):
            for t2 in active(s) | active(t(t1, s)):
                if t1 == t2 or one_step(s, t1, t2):
                    continue
                one, other = t(t1, t(t2, s)), t(t2, t(t1, s))
                holds = {
                    "independent": one == other and one is not None,
                    "dependent": one != other and one is not None and other is not None,
                    "conflict": t2 in active(s) and t2 not in active(t(t1, s)),
                    "enable": t2 not in active(s) and t2 in active(t(t1, s)),
                }
                for relation in filter(holds.get, holds):
                    cells[t1, t2, relation].add(s)
    return cells


def distances(edges, start=0):
    found, queue = {start: 0}, [start]
    for state in queue:
        for source, _, target in edges:
            if source == state and target not in found:
                found[target] = found[state] + 1
                queue.append(target)
    return found


def random_edges(seed, joint=False):
    rng = random.Random(seed)
    size, edges = rng.randint(2, 14), []
    for state in range(size):
        letters = rng.sample("abcdef", rng.randint(state == 0, 6))
        while letters:
            count = rng.choice([1, 1, 2, 3]) if joint else 1
            edges.append((state, "".join(letters[:count]), rng.randrange(size)))
            del letters[:count]
    rng.shuffle(edges)
    return edges


def counts(matrix):
    return {(r.first, r.second, r.relation): r.states for r in Explainer(matrix).relations(False)}


@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("tight", [False, True])
def test_random_systems_agree_with_the_literal_algorithm(joint, tight, monkeypatch):
    if tight:  # the sparse table, many batches and sorted tallies, as on large inputs
        monkeypatch.setattr(matrix_module, "_DENSE_CELLS", 0)
        monkeypatch.setattr(matrix_module, "_BATCH", 16)
    for seed in range(60):
        edges = random_edges(seed, joint)
        states = distances(edges)
        successor = {(s, name): t for s, names, t in edges for name in names}
        partners = {(a, b) for s, names, _ in edges if s in states for a in names for b in names}

        def one_step(s, a, b, partners=partners, successor=successor):
            return (a, b) in partners and successor[s, a] == successor.get((s, b))

        expected = algorithm_1(successor, states, one_step)
        matrix = EffectMatrix(build(edges))
        assert matrix.system.size == len(states)
        assert counts(matrix) == {cell: len(own) for cell, own in expected.items()}, seed
        for first, second, _ in sorted(expected)[:3]:
            for cell in Explainer(matrix, (first, second)).relations(True):
                assert {int(v["s"]) for v in cell.valuations} == expected[
                    first, second, cell.relation
                ]


def test_a_conflict_holds_in_one_direction_only():
    edges = [(0, "a", 1), (0, "b", 2), (2, "a", 3)]
    assert counts(EffectMatrix(build(edges))) == {("a", "b", "conflict"): 1}


def walk(edges, state, trace):
    for step in trace:
        (state,) = (t for s, names, t in edges if s == state and tuple(names) == step)
    return state


def test_witnesses_are_shortest_and_entangled_paths_lead_to_both_relations():
    entangled = 0
    for seed in range(30):
        edges = random_edges(seed)
        depth = distances(edges)
        expected = algorithm_1({(s, name): t for s, name, t in edges}, depth)
        explainer = Explainer(EffectMatrix(build(edges)))
        for cell in explainer.relations(True):
            states = expected[cell.first, cell.second, cell.relation]
            assert walk(edges, 0, cell.witness) in states
            assert len(cell.witness) == min(depth[s] for s in states)
        reach = {state: distances(edges, state) for state in depth}
        found = explainer.entangled()
        pairs = [cell[:2] for cell in expected]
        assert {(e.first, e.second) for e in found} == {
            pair for pair in pairs if pairs.count(pair) > 1
        }
        for effect in found:
            ends = [walk(edges, walk(edges, 0, effect.prefix), path) for path in effect.paths]
            assert all(
                end in expected[effect.first, effect.second, r]
                for end, r in zip(ends, effect.relations)
            )
            assert effect.differences == {"s": tuple(map(str, ends))}
            latest = min(
                max(own[end] for end in ends) for own in reach.values() if set(ends) <= set(own)
            )
            assert max(map(len, effect.paths)) == latest
            entangled += 1
    assert entangled > 100


def test_the_last_common_state_may_be_one_of_the_two():
    system = build([(0, "a", 1), (1, "b", 2), (2, "c", 3)])
    assert Paths(system).fork(1, 3) == (1, [], [1, 2])


def test_a_label_with_several_successors_is_split_and_no_edge_is_lost():
    for seed in range(40):
        rng = random.Random(seed)
        edges = [(rng.randrange(n % 5 + 1), rng.choice("abc"), rng.randrange(5)) for n in range(18)]
        successor, reached = {}, distances(edges)
        targets = defaultdict(dict)
        for source, name, target in edges:
            if source in reached:
                targets[source, name][target] = None
        split = {name for (_, name), own in targets.items() if len(own) > 1}
        for (source, name), own in targets.items():
            successor |= {
                (source, f"{name}#{n}" if name in split else name): t for n, t in enumerate(own, 1)
            }
        matrix = EffectMatrix(build(edges))
        assert set(matrix.moves.parts) == split
        assert counts(matrix) == {
            cell: len(own) for cell, own in algorithm_1(successor, reached).items()
        }


def test_the_parts_of_a_label_follow_its_variants_and_not_the_order_of_edges():
    edges = [
        (0, "a", 1),
        (0, "a", 2),
        (0, "b", 3),
        (3, "a", 5),
        (3, "a", 4),
        (1, "b", 4),
        (2, "b", 5),
    ]
    matrix = EffectMatrix(build(edges, ["up", "down", "", "down", "up", "", ""]))
    assert matrix.moves.parts == {"a": {"a#1": "up", "a#2": "down"}}
    assert {relation for (a, b, relation) in counts(matrix) if "b" in (a, b)} == {"independent"}


def test_a_sender_with_two_receivers_is_split_by_its_partner():
    matrix = EffectMatrix(build([(0, "ax", 1), (0, "ay", 2)]))
    assert matrix.moves.parts == {"a": {"a#1": "with x", "a#2": "with y"}}
    assert ("a#1", "x", "conflict") not in counts(matrix) and counts(matrix)[
        "a#1", "y", "conflict"
    ] == 1


def test_the_name_of_a_part_never_takes_that_of_a_label():
    matrix = EffectMatrix(build([(0, ["a"], 1), (0, ["a"], 2), (0, ["a#2"], 1)]))
    assert matrix.moves.names == ("a##1", "a##2", "a#2")


def test_limits_and_unknown_pairs_are_named():
    with pytest.raises(LimitError, match='"a" has 2001 successors'):
        EffectMatrix(build([(0, "a", n) for n in range(2001)]))
    with pytest.raises(InputError, match='no transition "A"; did you mean "a"'):
        Explainer(EffectMatrix(build([(0, "a", 1)])), ("A", "a"))
