"""`synthesize`."""

import math
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import Json, ModelPath, counted, figure, show, table, with_options
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.synthesize import SynthesisResult

_MOST_RULES = 40


class ScopeName(StrEnum):
    auto = "auto"
    whole = "whole"
    parts = "parts"


@with_options()
def command(
    options: Options,
    model: ModelPath,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE.json", help="Save the strategy.")
    ] = None,
    scope: Annotated[
        ScopeName, typer.Option(help="Solve the tree by parts or at once.")
    ] = ScopeName.auto,
    exact: Annotated[
        bool, typer.Option("--exact", help="Solve the whole tree in rationals.")
    ] = False,
    tolerance: Annotated[
        float, typer.Option(metavar="REL", help="Trade this share of MTTF for fewer states.")
    ] = 0,
    as_json: Json = False,
) -> None:
    """Find the recovery strategy with the greatest mean time to failure."""
    from faultbridge.jobs.synthesize import synthesize

    result = synthesize(
        model, output, scope=scope.value, exact=exact, tolerance=tolerance, options=options
    )
    show(
        result,
        as_json,
        lambda: [
            *_summary(result),
            *_strategy(result),
            *(["", f"Saved to {output}"] if output else []),
        ],
    )


def _summary(result: "SynthesisResult") -> list[str]:
    exact = "" if result.mttf_exact in (None, math.inf) else f" = {result.mttf_exact}"
    rows = [["MTTF", f"{figure(result.mttf)}{exact} ({result.verdict})"]]
    rows.append(["MTTF in fixed order", figure(result.mttf_fixed_order)])
    if result.mttf == math.inf:
        fixed = figure(result.failure_probability_fixed_order)
        rows.append(
            [
                "Ever fails with probability",
                f"{figure(result.failure_probability)} (in fixed order {fixed})",
            ]
        )
    else:
        gain = (
            100 * (result.mttf / result.mttf_fixed_order - 1) if result.mttf_fixed_order else None
        )
        rows.append(
            [
                "Gain",
                f"{result.mttf:.3g}"
                if gain is None
                else f"{gain:.3g} %"
                if gain > 1e-10
                else "none",
            ]
        )
    if result.verdict != "optimal":
        rows.append(["Upper bound", figure(result.mttf_upper_bound)])
    strategy = result.strategy
    size = f"{counted(strategy.states, 'state')} and {counted(strategy.transitions, 'transition')}"
    before = f"{result.states_before:,} and {result.transitions_before:,} before minimising"
    machines = f"{counted(len(strategy.automata), 'machine')}, {size} ({before})"
    return table([*rows, ["Strategy", machines if strategy.automata else "no claim is needed"]])


def _strategy(result: "SynthesisResult") -> Iterator[str]:
    if sum(map(len, result._rules)) > _MOST_RULES:
        yield from ["", "The strategy is too long to list here; `report` shows it."]
        return
    for number, rules in enumerate(result._rules):
        yield ""
        yield f"Machine {number + 1}" if number < len(result.strategy.automata) else "Never claimed"
        rows = [["state", "on failure of", "recovery", "next"]]
        rows += [
            [str(r.state), " + ".join(r.guard), r.answer() or "-", str(r.target)] for r in rules
        ]
        yield from ("  " + line for line in table(rows))
