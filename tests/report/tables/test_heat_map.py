"""The effect matrix as a heat map."""

from itertools import pairwise
from types import SimpleNamespace

from faultbridge.effects.findings import Relation
from faultbridge.report.tables.heat_map import MAX_TRANSITIONS, HeatMapCell, heat_map


def test_the_transitions_with_effects_are_kept_and_shaded_by_their_states():
    labels = [f"t{i}" for i in range(MAX_TRANSITIONS + 5)]
    relations = [Relation(first, second, "independent", 1) for first, second in pairwise(labels)]
    relations.append(Relation(labels[-2], labels[-1], "conflict", 100))

    found = heat_map(SimpleNamespace(labels=labels, relations=relations))

    assert found.omitted == 5
    assert found.labels[-2:] == labels[-2:]
    assert found.rows[-2][-1] == HeatMapCell("conflict", 4, {"independent": 1, "conflict": 100})
    assert found.rows[0][1] == HeatMapCell("independent", 1, {"independent": 1})
    assert found.rows[-1][-2] is None
