"""The effect matrix as a grid of shaded cells."""

import math
from collections import Counter
from dataclasses import dataclass

from faultbridge.jobs.effects import EffectsResult

MOST_LABELS = 30

_NOTABLE = ("enable", "dependent", "conflict", "independent")
_SHADES = 4


@dataclass(frozen=True)
class Cell:
    """A pair's most notable relation, a `shade` from 1 for the number of its states, and all its relations."""

    relation: str
    shade: int
    counts: dict[str, int]


@dataclass(frozen=True)
class HeatMap:
    """A row and a column for each of `labels`; `omitted` others with a relation found no room."""

    labels: list[str]
    rows: list[list[Cell | None]]
    omitted: int


def heat_map(effects: EffectsResult) -> HeatMap:
    """Where there are too many transitions, those with the most pairs that are not independent are kept."""
    counts: dict[tuple[str, str], dict[str, int]] = {}
    weight = Counter[str]()
    for found in effects.relations:
        counts.setdefault((found.first, found.second), {})[found.relation] = found.states
        for name in (found.first, found.second):
            weight[name] += found.relation != "independent"
    kept = {name for name, _ in weight.most_common(MOST_LABELS)}
    labels = [name for name in effects.labels if name in kept]
    most = max((found.states for found in effects.relations), default=1)

    def cell(own: dict[str, int]) -> Cell:
        relation = next(relation for relation in _NOTABLE if relation in own)
        return Cell(relation, 1 + int(_SHADES * math.log(own[relation]) / math.log(most + 1)), own)

    rows = [[cell(counts[a, b]) if (a, b) in counts else None for b in labels] for a in labels]
    return HeatMap(labels, rows, len(weight) - len(labels))
