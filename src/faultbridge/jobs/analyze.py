"""The measures of a tree under a given strategy, or in fixed order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Range, json_number, range_between
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.symbolic import SymbolicResult, open_tree, symbolic_tree
from faultbridge.measures.lifetime import AFFORDABLE_STATES
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.tree.model import FaultTree

_SAME = 1e-9  # the least and greatest value count as one if they are this close


@dataclass(frozen=True)
class AnalysisResult:
    """`unreliability` has an entry for each time. With `bounds_only`, `mttf` encloses the true range.

    `failure_probability` is that of ever failing; `fault_tolerance` is infinite if nothing fails the top.
    `symbolic` is the MTTF as a function of the params, if that was asked for.
    """

    mttf: Range
    unreliability: tuple[tuple[float, Range], ...]
    fault_tolerance: float
    failure_probability: Range
    bounds_only: bool
    warnings: tuple[str, ...]
    symbolic: SymbolicResult | None = None

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "mttf": self.mttf.to_json(),
            "unreliability": [
                {"time": time, **values.to_json()} for time, values in self.unreliability
            ],
            "fault_tolerance": json_number(self.fault_tolerance),
            "failure_probability": self.failure_probability.to_json(),
            "bounds_only": self.bounds_only,
            **(self.symbolic.to_json() if self.symbolic else {}),
            "warnings": list(self.warnings),
        }


def analyze(
    model: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    times: Sequence[float] = (),
    top: str | None = None,
    symbolic: bool = False,
    options: Options | None = None,
) -> AnalysisResult | SymbolicResult:
    """The MTTF, the unreliability at `times` and the fault tolerance of the top, or of the node `top`.

    Claims follow `strategy`, or the fixed order. The cost is that of the largest independent dynamic part.
    If a param has no value, the result is the MTTF as a rational function, for which the tree is solved whole.
    `symbolic` keeps the params open that have values too, and adds that function and its sensitivities there.

    >>> analyze("models/cold_spare.dft").mttf
    Range(min=2.0, max=2.0)
    >>> analyze("models/memory_param.dft", options=Options(parameters={"y": 1})).mttf
    '(2*x^2 + 5*x + 5)/(2*(x + 1)^2)'
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)
    return in_worker(
        chosen, lambda: _analyze_source(source, chosen, machines, times, top, symbolic)
    )


def _analyze_source(
    source: Source,
    options: Options,
    strategy: Strategy | None,
    times: Sequence[float],
    top: str | None,
    symbolic: bool,
) -> AnalysisResult | SymbolicResult:
    tree = load_tree(source, options, symbolic=True)
    is_open = any(node.formulas for node in tree.nodes.values())
    missing = f"no value for the param {listed(tree.parameters)}"
    if is_open and times:
        problem = f"the unreliability is no rational function, and there is {missing}"
        raise InputError(
            f"--time: {problem}; give one with --set {tree.parameters[0]}=VALUE", Place(source.name)
        )
    if not symbolic:
        if is_open:
            return symbolic_tree(tree, options, strategy, top)
        return analyze_tree(tree, options, strategy, times, top)
    opened = open_tree(source, options)
    if is_open:
        function = symbolic_tree(opened, options, strategy, top)
        unused = (
            [f"{missing}, so there are no results at the point of --set"]
            if options.parameters
            else []
        )
        return replace(function, warnings=(*function.warnings, *unused))
    result = analyze_tree(tree, options, strategy, times, top)
    # A param that is declared but used nowhere needs no value.
    opened = replace(
        opened, parameters=tuple(name for name in opened.parameters if name in options.parameters)
    )
    function = symbolic_tree(opened, options, strategy, top, result.mttf.max)
    return replace(
        result,
        symbolic=function,
        warnings=tuple(dict.fromkeys([*result.warnings, *function.warnings])),
    )


def checked_times(times: Sequence[float]) -> list[float]:
    """Refuse a time that is none."""
    for time in times:
        if not (time == 0 or 1e-200 <= time <= 1e200):
            raise InputError(f"a time must be 0 or lie between 1e-200 and 1e200, not {time}")
    return [float(time) for time in times]


def analyze_tree(
    tree: FaultTree,
    options: Options,
    strategy: Strategy | None = None,
    times: Sequence[float] = (),
    top: str | None = None,
) -> AnalysisResult:
    """What `analyze` does within the worker."""
    times = checked_times(times)
    pipeline = Pipeline(tree, options)
    lifetime = for_mean = pipeline.run(strategy, top)
    bounds_only = not lifetime.is_one_part and not math.isclose(
        lifetime.mttf("min"), lifetime.mttf(), rel_tol=_SAME
    )
    has_laws = any(event.distribution for event in lifetime.split.system.events)
    if bounds_only and not has_laws and lifetime.estimated_states() <= AFFORDABLE_STATES:
        for_mean, bounds_only = pipeline.solve(lifetime.split.merged([lifetime.split.top])), False
    warnings = list(tree.warnings)
    if bounds_only:
        warnings.append(
            "the order in which dependents fail matters, and the tree cannot be solved whole: "
            "the least and the greatest MTTF lie between the two bounds given"
        )
    least = lifetime.unreliability(times, "max")
    most = least if lifetime.is_determined else lifetime.unreliability(times, "min")
    return AnalysisResult(
        range_between(for_mean.mttf("min"), for_mean.mttf("max")),
        tuple((time, range_between(low, high)) for time, low, high in zip(times, least, most)),
        lifetime.fault_tolerance(),
        range_between(lifetime.failure_probability("max"), lifetime.failure_probability("min")),
        bounds_only,
        tuple(warnings),
    )
