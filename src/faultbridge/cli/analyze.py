"""The command `analyze`."""

import math
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Json, StrategyPath, TimeTexts, Top, TreePath, with_options
from faultbridge.cli.printing import show, table, unreliability_title
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import figure
from faultbridge.runtime.units import time_with_unit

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
    as_json: Json = False,
) -> None:
    """Compute the MTTF, the unreliability and the fault tolerance."""
    from faultbridge.jobs.analyze import AnalysisResult, analyze

    result = analyze(
        model, strategy=strategy, times=times or (), top=top, symbolic=symbolic, options=options
    )
    if isinstance(result, AnalysisResult):
        show(result, as_json, lambda: _measures(result))
    else:
        show(result, as_json, lambda: _function(result))


def _measures(result: "AnalysisResult") -> list[str]:
    unit = result.time_unit
    title = "MTTF (bounds)" if result.bounds_only else "MTTF"
    rows = [[title, time_with_unit(str(result.mttf), unit)]]
    if result.mttf.max == math.inf:
        rows.append(["Ever fails with probability", str(result.failure_probability)])
    for time, unreliability in result.unreliability:
        rows.append([unreliability_title(time, unit), str(unreliability)])
    rows.append(["Fault tolerance", _fault_tolerance(result.fault_tolerance)])
    if result.symbolic is None:
        return table(rows)
    return [*table(rows), "", *_function(result.symbolic)]


def _fault_tolerance(fewest_failures: float) -> str:
    if fewest_failures == math.inf:
        return "nothing fails it"
    return f"{fewest_failures} (fewest failures that fail it)"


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
