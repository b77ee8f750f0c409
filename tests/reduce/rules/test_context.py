"""The context restrictions that search the graph: they count their work, and give up in time."""

import pytest
from reduce.rules.checks import annotated_graph, galileo

from faultbridge.reduce.rules.activation_connection import activation_connection
from faultbridge.reduce.rules.context import independent_inputs, may_be_below

DEPTH = 20


def two_chains():
    """A graph whose top is over the chains of gates a0, a1, … and b0, b1, …, and its nodes."""
    lines = ["T and a0 b0", f"a{DEPTH} or A", f"b{DEPTH} or B"]
    for i in range(DEPTH):
        lines += [f"a{i} or a{i + 1}", f"b{i} or b{i + 1}"]
    graph = annotated_graph(galileo("; ".join(lines)))
    return graph, {node.name: node for node in graph.nodes}


def chains_are_independent(graph, nodes):
    return independent_inputs(graph, nodes["a0"], nodes["b0"])


def event_is_not_below_the_other_chain(graph, nodes):
    return not may_be_below(graph, nodes["A"], nodes["b0"])


def a_chain_may_be_cut_off(graph, nodes):
    return activation_connection(graph, nodes["T"], [nodes["a0"]])


@pytest.mark.parametrize(
    "holds", [chains_are_independent, event_is_not_below_the_other_chain, a_chain_may_be_cut_off]
)
def test_a_search_counts_as_work_and_allows_nothing_past_the_limit(holds):
    graph, nodes = two_chains()
    graph.work_limit = 10 * DEPTH
    assert holds(graph, nodes)
    assert graph.work >= DEPTH

    graph.work_limit = graph.work - 1
    assert not holds(graph, nodes)


def test_a_node_far_below_is_found():
    graph, nodes = two_chains()
    graph.work_limit = 10 * DEPTH
    assert may_be_below(graph, nodes["A"], nodes["a0"])
    assert not graph.over_work_limit


@pytest.mark.parametrize(
    "text",
    ["x or A; y or A; z or A; T and g; g or A", "T and X Y Z g; g or A"],
    ids=["found from above", "found from below"],
)
def test_the_search_may_end_from_either_side(text):
    graph = annotated_graph(galileo(text))
    graph.work_limit = 100
    nodes = {node.name: node for node in graph.nodes}
    assert may_be_below(graph, nodes["A"], nodes["T"])
