"""The flags that say what lies below and above a node, against their definitions."""

import random

import pytest
from reduce.rules.checks import annotated_graph
from reduce.rules.motifs import motif_tree

from faultbridge.reduce.rules.graph import node as flag
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import DYNAMIC, FORWARDING, NO_OUTPUT, RESTRICTION, STATIC, Kind

KINDS_BELOW = {flag.SPARE_BELOW: {Kind.SPARE}, flag.DYNAMIC_BELOW: DYNAMIC}
KINDS_ABOVE = {
    flag.DYNAMIC_ABOVE: DYNAMIC,
    flag.SPARE_ABOVE: {Kind.SPARE},
    flag.RESTRICTION_ABOVE: RESTRICTION,
    flag.FORWARDING_ABOVE: FORWARDING,
}


def at_or_below(node):
    return reachable([node], lambda gate: gate.children)


def flags_of_kinds(nodes, kinds_of_flag):
    present = {node.kind for node in nodes}
    return sum(bit for bit, kinds in kinds_of_flag.items() if present & kinds)


def races(node):
    if node.kind is not Kind.SPARE:
        return False
    users = set().union(*(unit.parents for unit in node.children))
    return any(user.kind is Kind.SPARE for user in users - {node})


def can_fail_at_the_start(node, same_round):
    def causes(other):
        forwarding = [cause for cause in other.dependencies if cause.kind in FORWARDING]
        return other.children + forwarding if same_round else other.children

    return any(cause.kind is None and cause.event.prob for cause in reachable([node], causes))


def assert_flags_are_as_defined(graph):
    for node in graph.nodes:
        below = flags_of_kinds(at_or_below(node), KINDS_BELOW)
        if any(map(races, at_or_below(node))):
            below += flag.RACE_BELOW
        if can_fail_at_the_start(node, graph.same_round):
            below += flag.EARLY_BELOW
        assert node.below == below, node.name

        ancestors = reachable(node.parents, lambda other: other.parents)
        assert node.above == flags_of_kinds(ancestors, KINDS_ABOVE), node.name


def add_an_edge(graph, rng):
    """Add a random input or dependent, unless that would close a cycle of gates."""
    outputs = [node for node in graph.nodes if node.kind not in NO_OUTPUT]
    node = rng.choice(outputs)
    fdeps = [other for other in graph.nodes if other.kind is Kind.FDEP]
    if node.kind is None and fdeps:
        graph.add_dependent(rng.choice(fdeps), node)
    elif node.kind in STATIC | {Kind.PAND}:
        child = rng.choice(outputs)
        if node in at_or_below(child):
            return
        if rng.random() < 0.5:
            graph.append_child(node, child)
        else:
            graph.set_children(node, [child, *node.children])


@pytest.mark.parametrize("semantics", ["dft", "nddft"])
def test_flags_are_exact_at_first_and_stay_so_as_edges_are_added(semantics):
    for seed in range(25):
        graph = annotated_graph(motif_tree(seed, motifs=8, events=14), semantics)
        assert_flags_are_as_defined(graph)

        rng = random.Random(seed)
        for _ in range(8):
            add_an_edge(graph, rng)
        assert_flags_are_as_defined(graph)


@pytest.mark.parametrize("side", ["_BELOW", "_ABOVE"])
def test_each_flag_has_a_bit_of_its_own(side):
    assert sorted(bit for name, bit in vars(flag).items() if name.endswith(side)) == [1, 2, 4, 8]
