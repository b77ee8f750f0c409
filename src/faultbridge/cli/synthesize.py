"""The command `synthesize`."""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Budget, Json, Precision, TreePath, budget_or_default, with_options
from faultbridge.cli.interrupt import answer_so_far_shown
from faultbridge.cli.printing import duration, estimate_text, section, show, table
from faultbridge.jobs.effort import PRECISION
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import counted, figure
from faultbridge.runtime.units import time_with_unit

if TYPE_CHECKING:
    from faultbridge.jobs.synthesize import SynthesisResult

_MOST_RULES = 40
_LEAST_GAIN_PERCENT = 1e-10  # anything less is rounding


class ScopeName(StrEnum):
    """The values of `--scope`."""

    auto = "auto"
    whole = "whole"
    parts = "parts"


@with_options()
def command(
    options: Options,
    model: TreePath,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE.json", help="Save the strategy.")
    ] = None,
    scope: Annotated[
        ScopeName, Option(help="Solve the tree by parts or at once.")
    ] = ScopeName.auto,
    exact: Annotated[bool, Option("--exact", help="Solve the whole tree in rationals.")] = False,
    tolerance: Annotated[
        float, Option(metavar="REL", help="Trade this fraction of the MTTF for fewer states.")
    ] = 0,
    precision: Precision = PRECISION,
    budget: Budget = None,
    as_json: Json = False,
) -> None:
    """Find the recovery strategy with the greatest mean time to failure."""
    from faultbridge.jobs.synthesize import synthesize

    def show_unsaved(so_far: "SynthesisResult") -> None:
        if output:
            so_far = replace(so_far, warnings=(*so_far.warnings, "the strategy is not saved"))
        show(so_far, as_json, lambda: _lines(so_far, output=None))

    only_exact = exact or scope is ScopeName.whole
    with answer_so_far_shown(show_unsaved):
        result = synthesize(
            model,
            output,
            scope=scope.value,
            exact=exact,
            tolerance=tolerance,
            precision=precision,
            budget=budget_or_default(budget, options, only_exact),
            options=options,
        )
    show(result, as_json, lambda: _lines(result, output))


def _lines(result: "SynthesisResult", output: str | None) -> Iterator[str]:
    yield from _summary_of_bounds(result) if result._are_lower_bounds else _summary(result)
    yield from _machines(result)
    if output:
        yield ""
        yield f"Saved to {output}"


def _summary(result: "SynthesisResult") -> list[str]:
    mttf = duration(result.mttf, result.time_unit)
    if result.mttf_exact not in (None, math.inf):
        mttf += f" = {time_with_unit(str(result.mttf_exact), result.time_unit)}"
    rows = [
        ["MTTF", f"{mttf} ({result.verdict})"],
        ["MTTF in fixed order", duration(result.mttf_fixed_order, result.time_unit)],
    ]
    if result.mttf == math.inf:
        probability = figure(result.failure_probability)
        in_fixed_order = figure(result.failure_probability_fixed_order)
        rows.append(
            ["Ever fails with probability", f"{probability} (in fixed order {in_fixed_order})"]
        )
    else:
        rows.append(["Gain", _gain(result)])
    if result.verdict != "optimal":
        rows.append(["Upper bound", duration(result.mttf_upper_bound, result.time_unit)])
    return table([*rows, ["Strategy", _size(result)]])


def _summary_of_bounds(result: "SynthesisResult") -> list[str]:
    unit = result.time_unit
    rows = []
    for title, least, estimate in (
        ("MTTF", result.mttf, result.mttf_estimate),
        ("MTTF in fixed order", result.mttf_fixed_order, result.mttf_fixed_order_estimate),
    ):
        if estimate is not None:
            rows.append([f"{title} (estimate)", estimate_text(*estimate, unit)])
        rows.append([f"{title} (guaranteed)", f"at least {duration(least, unit)}"])
    if result.mttf == math.inf:
        rows.append(
            ["Ever fails with probability", f"at most {figure(result.failure_probability)}"]
        )
    rows.append(["Upper bound", duration(result.mttf_upper_bound, unit)])
    return table([*rows, ["Strategy", _size(result)]])


def _gain(result: "SynthesisResult") -> str:
    if result.mttf_fixed_order == 0:
        return time_with_unit(f"{result.mttf:.3g}", result.time_unit)
    percent = 100 * (result.mttf / result.mttf_fixed_order - 1)
    return f"{percent:.3g} %" if percent > _LEAST_GAIN_PERCENT else "none"


def _size(result: "SynthesisResult") -> str:
    strategy = result.strategy
    if not strategy.automata:
        return "no claim is needed"
    machines = counted(len(strategy.automata), "machine")
    size = f"{counted(strategy.states, 'state')} and {counted(strategy.transitions, 'transition')}"
    before = f"{result.states_before:,} and {result.transitions_before:,} before minimising"
    return f"{machines}, {size} ({before})"


def _machines(result: "SynthesisResult") -> Iterator[str]:
    if result.strategy.transitions > _MOST_RULES or sum(map(len, result._rules)) > _MOST_RULES:
        yield ""
        yield "The strategy is too long to list here; `report` shows it."
        return
    for number, rules in enumerate(result._rules, 1):
        is_saved = number <= len(result.strategy.automata)
        rows = [["state", "on failure of", "recovery", "next"]]
        for rule in rules:
            guard = " + ".join(rule.guard)
            rows.append([str(rule.state), guard, rule.answer() or "-", str(rule.target)])
        yield from section(f"Machine {number}" if is_saved else "Never claimed", table(rows))
