"""The work that goes on beside the exact solution. Each function runs in a lane of its own."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from faultbridge.encode.tree import Reductions
from faultbridge.jobs.anytime.knowledge import HardSubject
from faultbridge.measures.bounds.refinement import closer_bounds
from faultbridge.measures.estimation.batch_means import BatchMeans
from faultbridge.measures.estimation.estimates import batches, can_be_estimated
from faultbridge.measures.figures import FAULT_TOLERANCE, Enclosures, Measure, Question
from faultbridge.runtime import progress

# A simulation stops at this relative margin, unless less is asked for. A tenth of it would take
# a hundred times as long.
_FINEST_MARGIN = 1e-3
_BATCHES_FOR_A_SIDE_MEASURE = 12


class NewBounds(NamedTuple):
    """Bounds on the measures of one subject."""

    subject: str
    bounds: Enclosures


class NewBatch(NamedTuple):
    """One more simulated value of a subject's measure."""

    subject: str
    measure: Measure
    batch: BatchMeans


def refine(subjects: Mapping[str, HardSubject], reductions: Reductions, deadline: float) -> None:
    """Offer ever closer bounds, for each subject in turn."""

    def seconds_left() -> float:
        return (deadline - time.monotonic()) / len(subjects)

    def steps(name: str, question: Question) -> Iterator[NewBounds]:
        for bounds in closer_bounds(subjects[name].tree, question, reductions, seconds_left):
            yield NewBounds(name, bounds)

    streams = [steps(name, subject.question) for name, subject in subjects.items()]
    for name, subject in subjects.items():
        if FAULT_TOLERANCE in subject.side_question.measures:
            streams.append(steps(name, Question((FAULT_TOLERANCE,), subject.question.precision)))
    _offer_in_turn(streams)


def simulate(subjects: Mapping[str, HardSubject], seed: int, lanes: int) -> None:
    """Offer batch after batch, until those of this many lanes together are close enough."""

    def steps(name: str, question: Question) -> Iterator[NewBatch]:
        tree, first_bounds = subjects[name].tree, subjects[name].first_bounds
        measures = [each for each in question.still_open(first_bounds) if each != FAULT_TOLERANCE]
        margin = max(question.precision / 2, _FINEST_MARGIN) * math.sqrt(lanes)
        for measure, batch in batches(tree, measures, seed, margin):
            yield NewBatch(name, measure, batch)

    def side_steps(name: str) -> Iterator[NewBatch]:
        """One measure after the other, so that a short budget leaves some of them known."""
        _, question, side_question, _ = subjects[name]
        for measure in side_question.measures:
            if measure not in question.measures:  # the same seed would repeat its runs
                of_one_measure = steps(name, Question((measure,), side_question.precision))
                yield from islice(of_one_measure, _BATCHES_FOR_A_SIDE_MEASURE)

    streams = []
    for name, subject in subjects.items():
        if can_be_estimated(subject.tree):
            streams += [steps(name, subject.question), side_steps(name)]
    _offer_in_turn(streams)


def _offer_in_turn(all_streams: Sequence[Iterator[NewBounds | NewBatch]]) -> None:
    streams = list(all_streams)
    while streams:
        for stream in list(streams):
            news = next(stream, None)
            if news is None:
                streams.remove(stream)
            else:
                progress.offer(news)
