"""The graph walks against NetworkX."""

import networkx as nx
import pytest

from faultbridge.runtime.graphs import connected, reachable, strongly_connected


@pytest.fixture(params=range(20))
def graph(request):
    return nx.gnp_random_graph(25, 0.06, seed=request.param, directed=True)


def as_sets(components):
    return {frozenset(component) for component in components}


def test_reachable_nodes_come_in_breadth_first_order(graph):
    assert list(reachable([0], graph.successors)) == list(nx.bfs_tree(graph, 0))


def test_connected_components(graph):
    found = connected(graph.nodes, graph.edges)
    assert as_sets(found) == as_sets(nx.weakly_connected_components(graph))


def test_strong_components_come_after_those_that_they_lead_to(graph):
    found = strongly_connected(graph.nodes, graph.successors)
    assert as_sets(found) == as_sets(nx.strongly_connected_components(graph))
    position = {node: number for number, component in enumerate(found) for node in component}
    assert all(position[source] >= position[target] for source, target in graph.edges)
