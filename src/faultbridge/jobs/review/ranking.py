"""The basic events, ranked by what the whole tree gains if one of them is twice as good."""

from dataclasses import dataclass

from faultbridge.jobs.pipeline import Pipeline
from faultbridge.measures.importance import Importance, importance
from faultbridge.measures.lifetime import Lifetime

# Gains are rounded to 1e-7, so those of two like events can differ by a step or two.
_EQUAL_GAINS = 2.5e-7


@dataclass(frozen=True)
class EventRank:
    """The events that each bring the same relative gain."""

    gain: float
    events: list[str]


@dataclass(frozen=True)
class EventRanking:
    """The importance of each event, and the same with events of equal gain put together."""

    importance: Importance
    ranks: list[EventRank]


def rank_events(pipeline: Pipeline, lifetime: Lifetime, warnings: list[str]) -> EventRanking:
    """The events, most important first. If some are left out, that is added to `warnings`."""
    found = importance(pipeline.tree, lifetime, pipeline.part_solver)
    if found.skipped:
        count = len(found.skipped)
        warnings.append(f"{count:,} events are left out of the ranking, which would take too long")

    ranks: list[EventRank] = []
    for event, gain in found.gains:
        if not ranks or abs(ranks[-1].gain - gain) > _EQUAL_GAINS:
            ranks.append(EventRank(gain, []))
        ranks[-1].events.append(event)
    return EventRanking(found, ranks)
