"""Where on the grid the best strategy changes.

Along each line of the grid, a strategy is kept until another one beats it. Comparing only
neighbours would miss a change that passes through a tie, where either strategy may have been found.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from faultbridge.jobs.sweep.plan import SweepJob
from faultbridge.jobs.sweep.result import RowRecord
from faultbridge.jobs.sweep.tasks import InWorker
from faultbridge.jobs.sweep.work import attains, solve_job
from faultbridge.recovery.automaton import Strategy


@dataclass(frozen=True)
class SolvedPoint:
    """A point of the grid that has a result. `strategy` is None if an earlier run found it."""

    job: SweepJob
    record: RowRecord
    strategy: Strategy | None


@dataclass(frozen=True)
class GridLine:
    """The points of one model that differ only in `parameter`, in ascending order."""

    parameter: str
    points: Sequence[SolvedPoint]


def lines_to_compare(points: Sequence[SolvedPoint]) -> list[GridLine]:
    """The lines through one model's points on which more than one strategy was found."""
    if not points:
        return []
    lines = []
    for parameter in points[0].job.point:
        lines += _lines_along(parameter, points)
    return [line for line in lines if _has_several_strategies(line)]


def _lines_along(parameter: str, points: Sequence[SolvedPoint]) -> list[GridLine]:
    by_other_values: dict[tuple[Fraction, ...], list[SolvedPoint]] = {}
    for point in points:
        other_values = tuple(value for name, value in point.job.point.items() if name != parameter)
        by_other_values.setdefault(other_values, []).append(point)
    return [GridLine(parameter, on_line) for on_line in by_other_values.values()]


def _has_several_strategies(line: GridLine) -> bool:
    return len({point.record.strategy_key for point in line.points}) > 1


def find_changes(line: GridLine, in_worker: InWorker) -> list[str]:
    """The task that finds where on a line the strategy changes. It returns those jobs' keys."""
    comparison = _StrategyComparison(line, in_worker)
    changes = []
    kept = line.points[0]  # the point whose strategy is kept
    last_change = 0
    for index, point in enumerate(line.points):
        if comparison.is_as_good(kept, at=point):
            continue
        kept = point
        # If the new strategy would have done all along, the old one had only won a tie.
        since_last_change = line.points[last_change:index]
        if not all(comparison.is_as_good(kept, at=earlier) for earlier in since_last_change):
            changes.append(point.job.key)
            last_change = index
    return changes


class _StrategyComparison:
    """Tries the strategy of one point of a line at another point."""

    def __init__(self, line: GridLine, in_worker: InWorker) -> None:
        self._in_worker = in_worker
        self._strategies: dict[str, Strategy | None] = {}
        for point in line.points:
            if point.strategy is not None:
                self._strategies[point.record.strategy_key] = point.strategy

    def is_as_good(self, origin: SolvedPoint, at: SolvedPoint) -> bool:
        """Whether the strategy found at `origin` is as good at another point as that one's own."""
        if origin.record.strategy_key == at.record.strategy_key:
            return True
        strategy = self._strategy_of(origin)
        return self._in_worker(partial(attains, strategy, at.job, at.record.row.measures))

    def _strategy_of(self, point: SolvedPoint) -> Strategy | None:
        """The table holds no strategies, so one that an earlier run found is synthesized again."""
        key = point.record.strategy_key
        if key not in self._strategies:
            self._strategies[key] = solve_job(point.job, self._in_worker).strategy
        return self._strategies[key]
