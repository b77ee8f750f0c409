"""The steps of a review: all that a review board is shown about a tree and its strategy."""

from collections.abc import Iterable
from functools import partial
from pathlib import PurePath

from faultbridge.jobs.inputs import ModelInput, StrategyInput
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.review.comparison import StrategyComparison, compare_strategies
from faultbridge.jobs.review.curves import unreliability_curves
from faultbridge.jobs.review.machine_groups import machine_groups
from faultbridge.jobs.review.provenance import provenance_of
from faultbridge.jobs.review.ranking import rank_events
from faultbridge.jobs.review.request import ReviewRequest, read_request
from faultbridge.jobs.review.result import Review, ReviewDetails
from faultbridge.jobs.review.subsystems import review_effects
from faultbridge.jobs.running import in_worker
from faultbridge.runtime.files import Source


def review(
    model: ModelInput, *, strategy: StrategyInput | None = None, options: Options | None = None
) -> Review:
    """The figures of the report, without the page.

    `strategy`, or else a synthesized one, is held against the fixed order and the upper bound.
    Under the semantics `dft` there is only the fixed order. The cost is that of a few syntheses.

    >>> review("models/cold_spare.dft").mttf
    Range(min=2.0, max=2.0)
    """
    request = read_request(model, strategy, options)
    return in_worker(request.options, partial(carry_out_review, request))


def carry_out_review(request: ReviewRequest) -> Review:
    """What `review` does within the worker."""
    tree = load_tree(request.model, request.options, strategy=request.strategy)
    pipeline = Pipeline(tree, request.options)
    warnings = list(tree.warnings)  # each step adds its own
    comparison = compare_strategies(pipeline, request.strategy, warnings)
    details = _details(request, pipeline, comparison, warnings)
    return Review(
        strategy=comparison.strategy,
        mttf=comparison.reviewed.mttf,
        mttf_fixed_order=comparison.fixed_order.mttf,
        mttf_upper_bound=comparison.mttf_upper_bound,
        verdict=comparison.verdict,
        warnings=_each_once(warnings),
        _details=details,
    )


def _details(
    request: ReviewRequest, pipeline: Pipeline, comparison: StrategyComparison, warnings: list[str]
) -> ReviewDetails:
    strategy = comparison.strategy
    lifetime = comparison.reviewed.lifetime
    curves = unreliability_curves(pipeline, comparison, warnings)
    ranking = rank_events(pipeline, lifetime, warnings)
    effects = review_effects(pipeline, strategy, warnings)
    return ReviewDetails(
        tree=pipeline.tree,
        mttf_gain=comparison.mttf_gain,
        failure_probability=comparison.reviewed.failure_probability,
        failure_probability_fixed_order=comparison.fixed_order.failure_probability,
        fault_tolerance=lifetime.fault_tolerance(),
        machines=[] if strategy is None else machine_groups(strategy, comparison.synthesis),
        rules=comparison.rules,
        costs=comparison.costs,
        mission=comparison.mission,
        curves=curves,
        ranking=ranking,
        effects=effects,
        provenance=provenance_of(request, pipeline.tree, strategy),
        warnings=_without_folder(warnings, request.model),
    )


def _without_folder(warnings: Iterable[str], model: Source) -> tuple[str, ...]:
    """The warnings for the page, which is handed to others and has to be the same anywhere."""
    for file in model.files:
        file_name = PurePath(file.name).name
        warnings = [warning.replace(file.name, file_name) for warning in warnings]
    return _each_once(warnings)


def _each_once(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warnings))
