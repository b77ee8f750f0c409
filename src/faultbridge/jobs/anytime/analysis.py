"""`analyze` for a tree that cannot be solved exactly in time."""

from collections.abc import Sequence
from dataclasses import dataclass

from faultbridge.jobs.analysis_result import AnalysisResult
from faultbridge.jobs.anytime.knowledge import Knowledge, Preparation, subject_of
from faultbridge.jobs.pipeline import Pipeline
from faultbridge.jobs.results import EstimatedRange, Method, Range
from faultbridge.measures.figures import (
    FAILURE_PROBABILITY,
    FAULT_TOLERANCE,
    MTTF,
    Measure,
    Question,
    as_count,
)
from faultbridge.measures.hard_tree import hard_as_a_whole, with_hard_modules
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.text import bounds_text, figure, rough_figure
from faultbridge.tree.semantics.ordering import ordered_dependents
from faultbridge.tree.semantics.structure import Structure

_TREE = "the tree"
_ONE_ORDER = (
    "an estimate lets pending dependents fail in the order in which they are listed; "
    "the bounds hold for every order"
)


@dataclass(frozen=True)
class ApproximateAnalysis:
    """The `Approximation` of one analysis."""

    pipeline: Pipeline
    strategy: Strategy | None
    times: Sequence[float]
    top: str | None
    with_mttf: bool

    def quick_preparation(self) -> Preparation:
        """The whole tree as one hard module."""
        system = self.pipeline.rewrite(self.strategy, self.top)
        tree = hard_as_a_whole(system, self.pipeline.part_solver)
        return Preparation({_TREE: subject_of(tree, self._question)})

    def preparation(self) -> Preparation | None:
        """The tree with all solved but its hard modules, if there are any."""
        split = self.pipeline.split(self.pipeline.rewrite(self.strategy, self.top))
        tree = with_hard_modules(split, self.pipeline.part_solver)
        return None if tree is None else Preparation({_TREE: subject_of(tree, self._question)})

    def result(self, ready: Preparation, known: Knowledge, notes: list[str]) -> AnalysisResult:
        """The result from what is known."""
        ranges = {measure: known.range_of(_TREE, measure) for measure in self._question.measures}
        still_open = self._question.still_open(known.bounds[_TREE])
        method = weakest_method([ranges[measure] for measure in still_open])
        for measure in ranges.keys() - still_open:
            ranges[measure] = Range(ranges[measure].min, ranges[measure].max)
        tolerance = ranges[FAULT_TOLERANCE]
        if tolerance.min < tolerance.max:
            notes = [*notes, f"the fault tolerance is at least {tolerance.min:g}, and may be more"]
        if method == "simulation" and self._has_orders(ready):
            notes = [*notes, _ONE_ORDER]
        return AnalysisResult(
            mttf=ranges.get(MTTF),
            unreliability=tuple((t, ranges[Measure("unreliability", t)]) for t in self.times),
            fault_tolerance=as_count(tolerance.min),
            failure_probability=ranges[FAILURE_PROBABILITY],
            bounds_only=method != "exact",
            warnings=(*self.pipeline.tree.warnings, *notes),
            time_unit=self.pipeline.options.time_unit,
            method=method,
            _are_all_bounds=True,
            _tolerance_is_bound=tolerance.min < tolerance.max,
        )

    def summary(self, ready: Preparation, known: Knowledge) -> str:
        """The MTTF and the last unreliability in a few words."""
        parts = [f"MTTF {range_summary(known.range_of(_TREE, MTTF))}"] if self.with_mttf else []
        for time in self.times[-1:]:
            values = known.range_of(_TREE, Measure("unreliability", time))
            parts.append(f"unreliability at {figure(time)} {range_summary(values)}")
        return ", ".join(parts) or "only bounds"

    @property
    def _question(self) -> Question:
        measures = [Measure("unreliability", time) for time in self.times]
        measures += [MTTF] if self.with_mttf else []
        wanted = dict.fromkeys([*measures, FAILURE_PROBABILITY, FAULT_TOLERANCE])
        return Question(tuple(wanted), self.pipeline.precision)

    def _has_orders(self, ready: Preparation) -> bool:
        """Whether it can matter in which order the dependents of a hard module fail."""
        modules = ready.subjects[_TREE].tree.modules.values()
        is_dft = self.pipeline.options.semantics == "dft"
        return is_dft and any(ordered_dependents(Structure(module)) for module in modules)


def weakest_method(still_open: Sequence[Range]) -> Method:
    """The method of a result in which these figures are not known to the precision."""
    if any(isinstance(values, EstimatedRange) for values in still_open):
        return "simulation"
    return "bounds" if still_open else "exact"


def range_summary(values: Range) -> str:
    """Bounds, and an estimate if there is one, in a few words."""
    bounds = bounds_text(values.min, values.max)
    if not isinstance(values, EstimatedRange):
        return bounds
    return f"{bounds} (about {rough_figure(values.estimate, *values.interval)})"
