"""What is known so far of the figures that a job is after."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faultbridge.jobs.results import EstimatedRange, Range
from faultbridge.measures.bounds.refinement import first_bounds
from faultbridge.measures.confidence import ConfidenceInterval
from faultbridge.measures.estimation.batch_means import BatchMeans
from faultbridge.measures.figures import Enclosure, Enclosures, Measure, Question, narrow
from faultbridge.measures.hard_tree import HardTree

_NO_QUESTION = Question((), precision=1.0)


class HardSubject(NamedTuple):
    """A tree under some claims, what is asked of it, and the bounds that are known at the start.

    A `side_question` gets little time, and no job waits for its answer.
    """

    tree: HardTree
    question: Question
    side_question: Question
    first_bounds: Enclosures


class Preparation(NamedTuple):
    """The subjects of a job by name, and what else it needs to word its result."""

    subjects: Mapping[str, HardSubject]
    details: Any = None


@dataclass
class Knowledge:
    """The bounds on each subject's measures, and the batches that each lane has simulated."""

    bounds: dict[str, Enclosures] = field(default_factory=dict)
    _batches: dict[tuple[str, Measure], dict[Hashable, BatchMeans]] = field(default_factory=dict)

    def add_bounds(self, subject: str, found: Enclosures) -> None:
        """Narrow a subject's bounds."""
        narrow(self.bounds.setdefault(subject, {}), found)

    def add_batches(self, subject: str, measure: Measure, lane: Hashable, new: BatchMeans) -> None:
        """Add some batches of one lane."""
        by_lane = self._batches.setdefault((subject, measure), {})
        by_lane[lane] = by_lane.get(lane, BatchMeans()) + new

    def range_of(self, subject: str, measure: Measure) -> Range:
        """The bounds on a measure, with an estimate where that tells more than they do."""
        bounds = self.bounds[subject][measure]
        by_lane = self._batches.get((subject, measure), {})
        # In the order of the lanes, so that the result does not depend on which was faster.
        batches = sum((by_lane[lane] for lane in sorted(by_lane, key=str)), BatchMeans())
        found = batches.interval()
        if found is None or not _adds_to(found, bounds):
            return Range(float(bounds.low), float(bounds.high))
        value, low, high = (float(bounds.nearest(number)) for number in found)
        return EstimatedRange(float(bounds.low), float(bounds.high), value, (low, high))


def _adds_to(found: ConfidenceInterval, bounds: Enclosure) -> bool:
    """Whether an interval is narrower than the bounds, and does not contradict them."""
    if not bounds.width or found.high < bounds.low or found.low > bounds.high:
        return False
    return found.low == found.high or found.high - found.low < bounds.high - bounds.low


def subject_of(
    tree: HardTree, question: Question, side_question: Question = _NO_QUESTION
) -> HardSubject:
    """A hard tree as a subject, with the bounds that its envelopes give."""
    both = Question(question.measures + side_question.measures, question.precision)
    return HardSubject(tree, question, side_question, first_bounds(tree, both))
