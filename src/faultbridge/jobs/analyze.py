"""`analyze`: the measures of a tree under a given strategy, or in fixed order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from faultbridge.jobs.analysis_result import AnalysisResult as AnalysisResult
from faultbridge.jobs.anytime.race import Approximation, best_answer
from faultbridge.jobs.effort import PRECISION, Effort
from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.ranges import (
    failure_probability_range,
    mttf_range,
    unreliability_ranges,
    widened_to,
)
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.symbolic import SymbolicResult, open_tree, symbolic_tree
from faultbridge.jobs.times import Times, checked_times
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.files import Source
from faultbridge.tree.model import FaultTree

_BOUNDS_ONLY = (
    "the order in which dependents fail matters, and the tree cannot be solved whole: "
    "the least and the greatest MTTF lie between the two bounds given"
)
_SHARED_CAUSES = (
    "the order in which dependents fail matters, and the tree is conditioned on its shared causes: "
    "the least and the greatest of each measure lie between the two bounds given"
)
_NO_LIFETIME = (
    "the tree is not coherent, so its top can fail and work again: it has no MTTF, "
    "and the unreliability is the probability that the top has failed at that very time"
)


class AnalysisRequest(NamedTuple):
    """What is asked of a tree: the claims, the times, the node observed, and whether the MTTF."""

    strategy: Strategy | None = None
    times: Sequence[float] = ()
    top: str | None = None
    mttf: bool = True


def analyze(
    model: ModelInput,
    *,
    strategy: StrategyInput | None = None,
    times: Times = (),
    top: str | None = None,
    symbolic: bool = False,
    mttf: bool = True,
    precision: float = PRECISION,
    budget: float | None = None,
    options: Options | None = None,
) -> AnalysisResult | SymbolicResult:
    """The MTTF, the unreliability at `times` and the fault tolerance of the top, or the node `top`.

    Claims follow `strategy`, or else the fixed order. The cost is that of the largest independent
    dynamic part. If a param has no value, the result is the MTTF as a rational function, for which
    the tree is solved whole. `symbolic` keeps the params open that have values too, and adds that
    function and its sensitivities at those values. `mttf=False` skips the MTTF.

    A tree that is too large gets bounds, which are narrowed until they are within the relative
    `precision` of each other. After a `budget` of seconds, the best bounds so far are returned,
    with a simulated estimate where they are still wide.

    >>> analyze("toplevel Pumps; Pumps csp A B; A lambda=1; B lambda=1;", times=1.0)
    AnalysisResult
      mttf                 2
      unreliability        at 1: 0.264241118
      fault_tolerance      2
      failure_probability  1
      bounds_only          False
      method               exact
    >>> analyze("models/memory_param.dft", options=Options(parameters={"y": 1})).mttf
    '(2*x^2 + 5*x + 5)/(2*(x + 1)^2)'
    """
    options = options or Options()
    source = read_model(model)
    request = AnalysisRequest(
        load_strategy(strategy), checked_times(times, options.time_unit), top, mttf
    )
    effort = Effort(precision, budget)
    if symbolic and (budget is not None or not mttf):
        flag = "--budget" if mttf else "--no-mttf"
        raise InputError(f"--symbolic gives the exact MTTF as a function, so it excludes {flag}")
    return in_worker(options, partial(_analyze_source, source, options, request, symbolic, effort))


def analyze_tree(
    tree: FaultTree,
    options: Options,
    strategy: Strategy | None = None,
    times: Sequence[float] = (),
    top: str | None = None,
) -> AnalysisResult:
    """The measures of a tree that is read and has a value for every param. It runs in a worker."""
    return _exact_analysis(Pipeline(tree, options), AnalysisRequest(strategy, times, top))


def _exact_analysis(pipeline: Pipeline, request: AnalysisRequest) -> AnalysisResult:
    lifetime = pipeline.run(request.strategy, request.top)
    has_lifetime = _has_lifetime(pipeline.tree)
    mttf, bounds_only = None, False
    if request.mttf and has_lifetime:
        mttf, bounds_only = mttf_range(lifetime, pipeline)
    notes = [_SHARED_CAUSES] if lifetime.margin else [_BOUNDS_ONLY] if bounds_only else []
    unreliability = unreliability_ranges(lifetime, request.times)
    return AnalysisResult(
        mttf=mttf and widened_to(pipeline.precision, mttf),
        unreliability=tuple(
            (time, widened_to(pipeline.precision, values, at_most=1))
            for time, values in zip(request.times, unreliability)
        ),
        fault_tolerance=lifetime.fault_tolerance(),
        failure_probability=failure_probability_range(lifetime) if has_lifetime else None,
        bounds_only=bool(notes),
        warnings=(*pipeline.tree.warnings, *notes),
        time_unit=pipeline.options.time_unit,
        method="bounds" if notes else "exact",
        _are_all_bounds=bool(lifetime.margin),
    )


def _has_lifetime(tree: FaultTree) -> bool:
    """Whether a top that has failed stays so."""
    return tree.is_coherent or not any(event.fails_over_time for event in tree.events)


def _analyze_source(
    source: Source, options: Options, request: AnalysisRequest, symbolic: bool, effort: Effort
) -> AnalysisResult | SymbolicResult:
    strategy, times, top, _ = request
    tree = load_tree(source, options, symbolic=True, top=top, negation=True, strategy=strategy)
    if tree.has_formulas:
        if times:
            raise _times_need_values(tree, source)
        if symbolic:
            return _function_of_all_params(tree, source, options, strategy, top)
        return symbolic_tree(tree, options, strategy, top)
    if symbolic:
        opened = open_tree(source, options)
        result = analyze_tree(tree, options, strategy, times, top)
        return _with_function(result, opened, options, strategy, top)
    if not _has_lifetime(tree):
        tree = replace(tree, warnings=(*tree.warnings, _NO_LIFETIME))
    pipeline = Pipeline(tree, options, effort.precision)
    exact = partial(_exact_analysis, pipeline, request)
    if not _has_lifetime(tree) or not (options.reduce or effort.budget):
        return exact()
    return best_answer(exact, partial(_approximation, pipeline, request), pipeline, effort)


def _approximation(pipeline: Pipeline, request: AnalysisRequest) -> Approximation[AnalysisResult]:
    from faultbridge.jobs.anytime.analysis import ApproximateAnalysis

    return ApproximateAnalysis(pipeline, *request)


def _times_need_values(tree: FaultTree, source: Source) -> InputError:
    return InputError(
        "--time: the unreliability is no rational function, "
        f"and there is no value for the param {listed(tree.parameters)}; "
        f"give one with --set {tree.parameters[0]}=VALUE",
        Place(source.name),
    )


def _function_of_all_params(
    tree: FaultTree, source: Source, options: Options, strategy: Strategy | None, top: str | None
) -> SymbolicResult:
    """The function alone: `tree` has params without a value, so there is no point to evaluate."""
    opened = replace(open_tree(source, options), warnings=tree.warnings)
    function = symbolic_tree(opened, options, strategy, top)
    if not options.parameters:
        return function
    missing = f"no value for the param {listed(tree.parameters)}"
    warning = f"{missing}, so there are no results at the point of --set"
    return replace(function, warnings=(*function.warnings, warning))


def _with_function(
    result: AnalysisResult,
    opened: FaultTree,
    options: Options,
    strategy: Strategy | None,
    top: str | None,
) -> AnalysisResult:
    """The result at the options' values, with the function in the params that `opened` has open."""
    # A param that is declared but used nowhere needs no value.
    used = tuple(name for name in opened.parameters if name in options.parameters)
    tree = replace(opened, parameters=used)
    assert result.mttf is not None
    function = symbolic_tree(tree, options, strategy, top, result.mttf.max)
    warnings = tuple(dict.fromkeys([*result.warnings, *function.warnings]))
    return replace(result, symbolic=function, warnings=warnings)
