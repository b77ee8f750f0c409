"""The effect matrix as a heat map: a grid of shaded cells, with a row for each transition."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from faultbridge.effects.findings import Relation
from faultbridge.jobs.effects import EffectsResult

MAX_TRANSITIONS = 30

# The letter of each relation. A pair that stands in several is shown with the first of them.
_LETTERS = {"enable": "E", "dependent": "D", "conflict": "C", "independent": "·"}
_SHADES = 4


@dataclass(frozen=True)
class HeatMapCell:
    """One ordered pair of transitions. `states` has the number of states for each of its relations.

    The cell shows one `relation`, in a `shade` from 1 to 4 that grows with its number of states.
    """

    relation: str
    shade: int
    states: Mapping[str, int]

    @property
    def letter(self) -> str:
        """What is written in the cell."""
        return _LETTERS[self.relation]


@dataclass(frozen=True)
class HeatMap:
    """A row and a column for each of `labels`. `omitted` other transitions found no room."""

    labels: list[str]
    rows: list[list[HeatMapCell | None]]
    omitted: int


def heat_map(effects: EffectsResult) -> HeatMap:
    """The heat map. Of too many transitions, those with the most effects are kept."""
    effect_counts = _effect_counts(effects.relations)
    kept = {label for label, _ in effect_counts.most_common(MAX_TRANSITIONS)}
    labels = [label for label in effects.labels if label in kept]

    states_by_pair: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for found in effects.relations:
        if found.first in kept and found.second in kept:
            states_by_pair[found.first, found.second][found.relation] = found.states
    most_states = max((found.states for found in effects.relations), default=1)

    rows = []
    for first in labels:
        rows.append([_cell(states_by_pair[first, second], most_states) for second in labels])
    return HeatMap(labels, rows, omitted=len(effect_counts) - len(labels))


def _effect_counts(relations: Iterable[Relation]) -> Counter[str]:
    """For each transition that is in any relation, in how many other than independence."""
    counts = Counter[str]()
    for found in relations:
        is_effect = found.relation != "independent"
        counts[found.first] += is_effect
        counts[found.second] += is_effect
    return counts


def _cell(states: Mapping[str, int], most_states: int) -> HeatMapCell | None:
    if not states:
        return None
    relation = next(relation for relation in _LETTERS if relation in states)
    fraction_on_log_scale = math.log(states[relation]) / math.log(most_states + 1)
    shade = 1 + int(_SHADES * fraction_on_log_scale)
    return HeatMapCell(relation, shade, states)
