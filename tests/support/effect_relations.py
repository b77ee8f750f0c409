"""Small transition systems, and their effect relations by Algorithm 1 as the paper writes it.

An edge is (source, labels, target), where the labels are a string of letters or a list of names.
"""

import random
from collections import defaultdict
from itertools import permutations

import numpy as np

from faultbridge.effects.explain import Explainer
from faultbridge.effects.labels import Label, Step
from faultbridge.effects.system import EdgeColumns, transition_system


def system_of_edges(edges, variants=None):
    """The system with these edges. Its one variable, `s`, is the state's number in them."""
    sources, labels_of_edges, targets = zip(*edges)
    names = sorted(set().union(*labels_of_edges))
    steps = []
    for labels, variant in zip(labels_of_edges, variants or [""] * len(edges)):
        steps.append(Step(tuple(map(names.index, labels)), variant))
    columns = EdgeColumns(np.array(sources), np.arange(len(edges)), np.array(targets))
    labels = [Label(name) for name in names]
    return transition_system(labels, steps, columns, 0, lambda state: {"s": str(state)})


def random_edges(seed, synchronised=False):
    """Edges on which each label leads from a state to at most one other."""
    rng = random.Random(seed)
    size = rng.randint(2, 14)
    edges = []
    for state in range(size):
        fewest = 1 if state == 0 else 0
        letters = rng.sample("abcdef", rng.randint(fewest, 6))
        while letters:
            count = rng.choice([1, 1, 2, 3]) if synchronised else 1
            edges.append((state, "".join(letters[:count]), rng.randrange(size)))
            del letters[:count]
    rng.shuffle(edges)
    return edges


def distances(edges, start=0):
    """For each state that `start` reaches, the fewest steps to it."""
    found = {start: 0}
    queue = [start]
    for state in queue:
        for source, _, target in edges:
            if source == state and target not in found:
                found[target] = found[state] + 1
                queue.append(target)
    return found


def algorithm_1(edges):
    """The reachable states of each cell, by (first label, second label, relation)."""
    states = distances(edges)
    successors, partners = _successors_and_partners(edges, states)
    cells = defaultdict(set)
    for state in states:
        for t1, after_t1 in successors[state].items():
            for t2 in {*successors[state], *successors[after_t1]} - {t1}:
                is_one_step = (t1, t2) in partners and successors[state].get(t2) == after_t1
                relation = _relation(successors, state, t1, t2)
                if relation and not is_one_step:
                    cells[t1, t2, relation].add(state)
    return dict(cells)


def _successors_and_partners(edges, states):
    """t(s) by state and label, and the pairs of labels that fire together somewhere."""
    successors = defaultdict(dict)
    partners = set()
    for source, labels, target in edges:
        if source in states:
            successors[source] |= dict.fromkeys(labels, target)
            partners.update(permutations(labels, 2))
    return successors, partners


def _relation(successors, state, t1, t2):
    """Definition 2. None stands for what is undefined."""
    after_t1_t2 = successors[successors[state][t1]].get(t2)
    after_t2_t1 = successors[successors[state].get(t2)].get(t1)
    if t2 not in successors[state]:
        return "enable"
    if after_t1_t2 is None:
        return "conflict"
    if after_t2_t1 is None:
        return None
    return "independent" if after_t1_t2 == after_t2_t1 else "dependent"


def sizes_of(cells):
    """The number of states of each cell that `algorithm_1` gives."""
    return {cell: len(states) for cell, states in cells.items()}


def counts_of(relations):
    """The number of states of each `Relation`, by (first label, second label, relation)."""
    return {(found.first, found.second, found.relation): found.states for found in relations}


def counts_in(matrix):
    """The same for an `EffectMatrix`."""
    return counts_of(Explainer(matrix).relations())
