"""How the modules of a tree are classified, and the order in which its nodes are visited."""

import pytest
from reduce.rules.checks import annotated_graph, galileo

from faultbridge.reduce.rules.graph.node import ModuleKind


@pytest.mark.parametrize(
    ("text", "always_active", "one_unit"),
    [
        ("T or A; g and B C", "T A g B C", ""),
        ("T wsp P u; u and A B", "T", "P u A B"),
        ("T wsp P S; d fdep A S", "T A", "P S"),
        ("T wsp P s; s wsp A B", "T", "P s A B"),
        ("T and r A; r wsp A S", "T r A", "S"),  # a primary that the top activates anyway
        ("T and r S; r wsp A S", "", "A"),
        ("T and r A; r wsp P s; s wsp A B", "", "P s B"),
        ("T wsp P u v; u and A B; v and B C", "T", "P"),  # overlapping units
        ("T wsp P S; g and S D", "T", "P"),  # g is activated with S
        ("T or A; s wsp P T", "", "P"),
    ],
)
def test_module_kinds(text, always_active, one_unit):
    """The nodes that are not listed are in mixed modules."""
    names = {kind: set() for kind in ModuleKind}
    for node in annotated_graph(galileo(text)).nodes:
        names[node.module_kind].add(node.name)
    assert names[ModuleKind.ALWAYS_ACTIVE] == set(always_active.split())
    assert names[ModuleKind.ONE_UNIT] == set(one_unit.split())


def test_children_rank_before_their_parents():
    for node in annotated_graph(galileo("T and g h; g or A h; h or B C")).nodes:
        assert all(child.rank < node.rank for child in node.children)
