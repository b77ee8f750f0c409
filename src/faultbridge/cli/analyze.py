"""`analyze`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import (
    Json,
    ModelPath,
    StrategyPath,
    Times,
    Top,
    figure,
    show,
    table,
    with_options,
)
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.analyze import AnalysisResult
    from faultbridge.jobs.results import Range
    from faultbridge.jobs.symbolic import SymbolicResult


@with_options()
def command(
    options: Options,
    model: ModelPath,
    strategy: StrategyPath = None,
    times: Times = None,
    top: Top = None,
    symbolic: Annotated[
        bool,
        typer.Option(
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
    show(
        result,
        as_json,
        lambda: _lines(result) if isinstance(result, AnalysisResult) else _function(result),
    )


def _range(values: "Range") -> str:
    low, high = figure(values.min), figure(values.max)
    return low if low == high else f"{low} to {high}"


def _lines(result: "AnalysisResult") -> list[str]:
    rows = [["MTTF" + (" (bounds)" if result.bounds_only else ""), _range(result.mttf)]]
    if result.mttf.max == math.inf:
        rows.append(["Ever fails with probability", _range(result.failure_probability)])
    rows += [
        [f"Unreliability at {time:g}", _range(values)] for time, values in result.unreliability
    ]
    fewest = result.fault_tolerance
    rows.append(
        [
            "Fault tolerance",
            "nothing fails it"
            if fewest == math.inf
            else f"{fewest} (fewest failures that fail it)",
        ]
    )
    return table(rows) + (["", *_function(result.symbolic)] if result.symbolic else [])


def _function(result: "SymbolicResult") -> list[str]:
    lines = [f"MTTF = {result.mttf}"]
    if result.mttf == "inf":
        lines = [
            "MTTF is infinite: the top may never fail",
            f"P(ever fails) = {result.failure_probability}",
        ]
    lines += [f"dMTTF/d{slope.parameter} = {slope.derivative}" for slope in result.sensitivities]
    lines += [f"Valid where {' and '.join(result.region)}"] if result.region else []
    rows = [
        [
            slope.parameter,
            figure(slope.value),
            "-" if slope.elasticity is None else figure(slope.elasticity),
        ]
        for slope in result.sensitivities
        if slope.value is not None
    ]
    return lines + (["", *table([["param", "derivative", "elasticity"], *rows])] if rows else [])
