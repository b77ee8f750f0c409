"""The work that goes on beside the exact solution. Each function runs in a lane of its own."""

import math
import time
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from faultbridge.encode.tree import Reductions
from faultbridge.jobs.anytime.knowledge import HardSubject
from faultbridge.measures.bounds.refinement import closer_bounds
from faultbridge.measures.estimation.batch_means import BatchMeans
from faultbridge.measures.estimation.estimates import batches, can_be_estimated
from faultbridge.measures.figures import FAULT_TOLERANCE, Enclosures, Measure
from faultbridge.runtime import progress

# A simulation stops at this relative margin, unless less is asked for. A tenth of it would take
# a hundred times as long.
_FINEST_MARGIN = 1e-3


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

    def steps(name: str) -> Iterator[NewBounds]:
        tree, question, _ = subjects[name]
        for bounds in closer_bounds(tree, question, reductions, seconds_left):
            yield NewBounds(name, bounds)

    _offer_in_turn([steps(name) for name in subjects])


def simulate(subjects: Mapping[str, HardSubject], seed: int, lanes: int) -> None:
    """Offer batch after batch, until those of this many lanes together are close enough."""

    def steps(name: str) -> Iterator[NewBatch]:
        tree, question, first_bounds = subjects[name]
        measures = [each for each in question.still_open(first_bounds) if each != FAULT_TOLERANCE]
        margin = max(question.precision / 2, _FINEST_MARGIN) * math.sqrt(lanes)
        for measure, batch in batches(tree, measures, seed, margin):
            yield NewBatch(name, measure, batch)

    _offer_in_turn([steps(name) for name in subjects if can_be_estimated(subjects[name].tree)])


def _offer_in_turn(streams: list[Iterator[NewBounds | NewBatch]]) -> None:
    while streams:
        for stream in list(streams):
            news = next(stream, None)
            if news is None:
                streams.remove(stream)
            else:
                progress.offer(news)
