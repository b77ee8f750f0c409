"""What has to hold of the graph after every single step of rewriting."""

from collections import Counter

import pytest
from reduce.rules.cases import CASES
from reduce.rules.checks import galileo, resolved
from reduce.rules.motifs import motif_tree

from faultbridge.reduce.rules import heuristic
from faultbridge.reduce.rules.graph.node import (
    DYNAMIC_ABOVE,
    DYNAMIC_BELOW,
    EARLY_BELOW,
    FORWARDING_ABOVE,
)
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.model import DYNAMIC, FORWARDING, NO_OUTPUT, Kind


def assert_graph_is_consistent(graph):
    for node in graph.nodes:
        if node.alive:
            assert_links_agree(node)
            assert_annotations_hold(node)
        else:
            assert not node.parents


def assert_links_agree(node):
    for child, count in Counter(node.children).items():
        assert child.alive
        assert child.parents[node] == count
    for parent in node.parents:
        assert parent.alive
        assert node in parent.children
    for event in node.dependents:
        assert node in event.dependencies


def assert_annotations_hold(node):
    if node.kind is None and node.event.prob:
        assert node.below & EARLY_BELOW
    if node.kind in DYNAMIC:
        assert node.below & DYNAMIC_BELOW
    for child in node.children:
        assert_annotations_pass_over_edge(node, child)


def assert_annotations_pass_over_edge(parent, child):
    assert child.below & ~parent.below == 0
    assert parent.above & ~child.above == 0
    if parent.kind in DYNAMIC:
        assert child.above & DYNAMIC_ABOVE
    if parent.kind in FORWARDING:
        assert child.above & FORWARDING_ABOVE
    if parent.kind is Kind.SPARE:
        assert child.is_unit
    if parent.kind not in {Kind.SPARE, *NO_OUTPUT}:
        assert child.module_kind is parent.module_kind


@pytest.fixture
def check_each_step(monkeypatch):
    visit = heuristic._visit

    def checked_visit(graph, node, tier):
        steps_before = graph.log.counts.total()
        applied = visit(graph, node, tier)
        assert applied == (graph.log.counts.total() > steps_before)
        if applied:
            assert_graph_is_consistent(graph)
        return applied

    monkeypatch.setattr(heuristic, "_visit", checked_visit)


def test_each_step_on_the_cases_of_the_rules_leaves_a_consistent_graph(check_each_step):
    for cases in CASES.values():
        for case in cases:
            semantics = case.semantics[-1]
            rewrite(resolved(galileo(case.text), semantics), semantics)


def test_each_step_on_random_trees_leaves_a_consistent_graph(check_each_step):
    for seed in range(40):
        rewrite(resolved(motif_tree(seed, motifs=8, events=8), "nddft"), "nddft")
