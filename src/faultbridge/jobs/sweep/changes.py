"""Where the best strategy changes: along each line of the grid, a strategy is kept until another one beats it.

Comparing neighbours alone would miss a change that passes through a tie, where either strategy may have been found.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.sweep.plan import Job
from faultbridge.jobs.sweep.result import Record
from faultbridge.jobs.sweep.runners import Run
from faultbridge.jobs.sweep.work import measure, tree_of
from faultbridge.recovery.automaton import Strategy
from faultbridge.synthesis.search import Performance

_MATTERS = 1e-7  # a smaller share is within the error of the integration


@dataclass(frozen=True)
class Stop:
    """A point with a result. Its `strategy` is not at hand if an earlier run found it."""

    job: Job
    record: Record
    strategy: Strategy | None


@dataclass(frozen=True)
class Line:
    """The points that differ in one param only, in ascending order."""

    parameter: str
    stops: Sequence[Stop]


def lines(stops: Sequence[Stop]) -> Iterator[Line]:
    """The lines through one file's points on which more than one strategy was found."""
    for name in stops[0].job.point if stops else ():
        found: dict[tuple[Fraction, ...], list[Stop]] = {}
        for stop in stops:
            found.setdefault(
                tuple(value for key, value in stop.job.point.items() if key != name), []
            ).append(stop)
        yield from (
            Line(name, line)
            for line in found.values()
            if len({stop.record.strategy for stop in line}) > 1
        )


def walk(line: Line, run: Run) -> list[str]:
    """The keys of the points at which the strategy changes."""
    strategies: dict[str, Strategy | None] = {
        s.record.strategy: s.strategy for s in line.stops if s.strategy
    }

    def serves(found: Stop, at: Stop) -> bool:
        """Whether the strategy found at one point is as good as the best at another."""
        mark, measures = found.record.strategy, at.record.row.measures
        if mark == at.record.strategy:
            return True
        if mark not in strategies:
            strategies[mark] = measure(found.job, run)[1]
        worth = run(partial(_worth, at.job, strategies[mark]))
        return worth.reaches(
            Performance(measures["mttf"], measures["failure_probability"]), _MATTERS
        )

    changes, held, start = [], line.stops[0], 0
    for number, stop in enumerate(line.stops):
        if not serves(held, stop):
            held = stop
            # If the new strategy would have done all along, the old one was only the winner of a tie.
            if not all(serves(stop, earlier) for earlier in line.stops[start:number]):
                changes.append(stop.job.key)
                start = number
    return changes


def _worth(job: Job, strategy: Strategy | None) -> Performance:
    return Performance.of(Pipeline(tree_of(job), job.options).run(strategy))
