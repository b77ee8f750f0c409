"""`analyze`: the measures of a tree under a given strategy, or in fixed order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.ranges import failure_probability_range, mttf_range, unreliability_ranges
from faultbridge.jobs.results import Range, Result, json_number, json_time_unit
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


@dataclass(frozen=True)
class AnalysisResult(Result):
    """The measures of a tree. They are exact but for rounding, unless `bounds_only` is set.

    With `bounds_only`, `mttf` encloses the true range. `unreliability` has an entry for each time.
    `failure_probability` is that of ever failing. `fault_tolerance` is infinite if nothing fails
    the top. `symbolic` is the MTTF as a function of the params, if that was asked for.
    """

    mttf: Range
    unreliability: tuple[tuple[float, Range], ...]
    fault_tolerance: float
    failure_probability: Range
    bounds_only: bool
    warnings: tuple[str, ...]
    symbolic: SymbolicResult | None = None
    time_unit: str | None = None

    def to_json(self) -> dict[str, Any]:
        """What `analyze --json` prints."""
        unreliability = [{"time": time, **values.to_json()} for time, values in self.unreliability]
        return {
            "mttf": self.mttf.to_json(),
            "unreliability": unreliability,
            "fault_tolerance": json_number(self.fault_tolerance),
            "failure_probability": self.failure_probability.to_json(),
            "bounds_only": self.bounds_only,
            **(self.symbolic.to_json() if self.symbolic else {}),
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def analyze(
    model: ModelInput,
    *,
    strategy: StrategyInput | None = None,
    times: Times = (),
    top: str | None = None,
    symbolic: bool = False,
    options: Options | None = None,
) -> AnalysisResult | SymbolicResult:
    """The MTTF, the unreliability at `times` and the fault tolerance of the top, or the node `top`.

    Claims follow `strategy`, or else the fixed order. The cost is that of the largest independent
    dynamic part. If a param has no value, the result is the MTTF as a rational function, for which
    the tree is solved whole. `symbolic` keeps the params open that have values too, and adds that
    function and its sensitivities at those values.

    >>> analyze("toplevel Pumps; Pumps csp A B; A lambda=1; B lambda=1;", times=1.0)
    AnalysisResult
      mttf                 2
      unreliability        at 1: 0.264241118
      fault_tolerance      2
      failure_probability  1
      bounds_only          False
    >>> analyze("models/memory_param.dft", options=Options(parameters={"y": 1})).mttf
    '(2*x^2 + 5*x + 5)/(2*(x + 1)^2)'
    """
    options = options or Options()
    source = read_model(model)
    machines = load_strategy(strategy)
    horizons = checked_times(times, options.time_unit)
    job = partial(_analyze_source, source, options, machines, horizons, top, symbolic)
    return in_worker(options, job)


def analyze_tree(
    tree: FaultTree,
    options: Options,
    strategy: Strategy | None = None,
    times: Sequence[float] = (),
    top: str | None = None,
) -> AnalysisResult:
    """The measures of a tree that is read and has a value for every param. It runs in a worker."""
    pipeline = Pipeline(tree, options)
    lifetime = pipeline.run(strategy, top)
    mttf, bounds_only = mttf_range(lifetime, pipeline)
    return AnalysisResult(
        mttf=mttf,
        unreliability=tuple(zip(times, unreliability_ranges(lifetime, times))),
        fault_tolerance=lifetime.fault_tolerance(),
        failure_probability=failure_probability_range(lifetime),
        bounds_only=bounds_only,
        warnings=(*tree.warnings, _BOUNDS_ONLY) if bounds_only else tree.warnings,
        time_unit=options.time_unit,
    )


def _analyze_source(
    source: Source,
    options: Options,
    strategy: Strategy | None,
    times: Sequence[float],
    top: str | None,
    symbolic: bool,
) -> AnalysisResult | SymbolicResult:
    tree = load_tree(source, options, symbolic=True, top=top, negation=True)
    if any(node.formulas for node in tree.nodes.values()):
        if times:
            raise _times_need_values(tree, source)
        if symbolic:
            return _function_of_all_params(tree, source, options, strategy, top)
        return symbolic_tree(tree, options, strategy, top)
    if not symbolic:
        return analyze_tree(tree, options, strategy, times, top)
    opened = open_tree(source, options)
    result = analyze_tree(tree, options, strategy, times, top)
    return _with_function(result, opened, options, strategy, top)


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
    function = symbolic_tree(open_tree(source, options), options, strategy, top)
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
    function = symbolic_tree(tree, options, strategy, top, result.mttf.max)
    warnings = tuple(dict.fromkeys([*result.warnings, *function.warnings]))
    return replace(result, symbolic=function, warnings=warnings)
