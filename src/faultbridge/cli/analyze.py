"""The command `analyze`."""

import math
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import (
    Budget,
    Json,
    Precision,
    StrategyPath,
    TimeTexts,
    Top,
    TreePath,
    budget_or_default,
    with_options,
)
from faultbridge.cli.interrupt import answer_so_far_shown
from faultbridge.cli.printing import range_rows, show, table, unreliability_title
from faultbridge.jobs.effort import PRECISION
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import figure

if TYPE_CHECKING:
    from faultbridge.jobs.analyze import AnalysisResult
    from faultbridge.jobs.symbolic import SymbolicResult


@with_options()
def command(
    options: Options,
    model: TreePath,
    strategy: StrategyPath = None,
    times: TimeTexts = None,
    top: Top = None,
    symbolic: Annotated[
        bool,
        Option(
            "--symbolic", help="Also give the MTTF as a function of the params, with sensitivities."
        ),
    ] = False,
    no_mttf: Annotated[bool, Option("--no-mttf", help="Skip the MTTF.")] = False,
    precision: Precision = PRECISION,
    budget: Budget = None,
    as_json: Json = False,
) -> None:
    """Compute the MTTF, the unreliability and the fault tolerance."""
    from faultbridge.jobs.analyze import AnalysisResult, analyze

    def show_result(result: "AnalysisResult | SymbolicResult") -> None:
        if isinstance(result, AnalysisResult):
            show(result, as_json, lambda: _measures(result))
        else:
            show(result, as_json, lambda: _function(result))

    with answer_so_far_shown(show_result):
        result = analyze(
            model,
            strategy=strategy,
            times=times or (),
            top=top,
            symbolic=symbolic,
            mttf=not no_mttf,
            precision=precision,
            budget=budget_or_default(budget, options, only_exact=symbolic),
            options=options,
        )
    show_result(result)


def _measures(result: "AnalysisResult") -> list[str]:
    unit = result.time_unit
    rows = []
    if result.mttf is not None:
        rows += range_rows("MTTF", result.mttf, result.bounds_only or result._are_all_bounds, unit)
        if result.mttf.max == math.inf and result.failure_probability is not None:
            title = "Ever fails with probability"
            rows += range_rows(title, result.failure_probability, result._are_all_bounds)
    for time, unreliability in result.unreliability:
        rows += range_rows(unreliability_title(time, unit), unreliability, result._are_all_bounds)
    rows.append(["Fault tolerance", _fault_tolerance(result)])
    if result.symbolic is None:
        return table(rows)
    return [*table(rows), "", *_function(result.symbolic)]


def _fault_tolerance(result: "AnalysisResult") -> str:
    if result.fault_tolerance == math.inf:
        return "nothing fails it"
    at_least = "at least " if result._tolerance_is_bound else ""
    return f"{at_least}{result.fault_tolerance} (fewest failures that fail it)"


def _function(result: "SymbolicResult") -> list[str]:
    if result.mttf == "inf":
        lines = ["MTTF is infinite: the top may never fail"]
        lines.append(f"P(ever fails) = {result.failure_probability}")
    else:
        unit = f" (in {result.time_unit})" if result.time_unit else ""
        lines = [f"MTTF = {result.mttf}{unit}"]
    for sensitivity in result.sensitivities:
        lines.append(f"dMTTF/d{sensitivity.parameter} = {sensitivity.derivative}")
    if result.region:
        lines.append(f"Valid where {' and '.join(result.region)}")
    return lines + _sensitivities(result)


def _sensitivities(result: "SymbolicResult") -> list[str]:
    rows = []
    for sensitivity in result.sensitivities:
        if sensitivity.value is not None:
            elasticity = "-" if sensitivity.elasticity is None else figure(sensitivity.elasticity)
            rows.append([sensitivity.parameter, figure(sensitivity.value), elasticity])
    return ["", *table([["param", "derivative", "elasticity"], *rows])] if rows else []
