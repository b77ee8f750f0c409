"""What `synthesize` prints: the figures, the rules, what a clock would buy, and the machines."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from faultbridge.cli.printing import duration, estimate_text, section, table, unreliability_title
from faultbridge.cli.rules import fault_tolerance_rows, paragraph, rule_lines
from faultbridge.runtime.text import counted, figure
from faultbridge.runtime.units import time_with_unit

if TYPE_CHECKING:
    from faultbridge.jobs.readback import ReadbackResult
    from faultbridge.jobs.synthesize import SynthesisResult

_Rows = list[list[str]]

_MOST_TABLE_ROWS = 40
_LEAST_GAIN_PERCENT = 1e-10  # anything less is rounding
_DRAWN_BY_EXPORT = "`export FILE.json -o FILE.svg` draws the saved machines."


def synthesis_lines(result: "SynthesisResult", output: str | None) -> Iterator[str]:
    """All lines, for a strategy that has been saved to `output` if that is given."""
    figures = _bounds(result) if result._are_bounds else _figures(result)
    yield from table([*figures, *fault_tolerance_rows(result), ["Strategy", size_text(result)]])
    if result._told is not None:
        yield ""
        yield from rule_lines(result._told)
    yield from _clock(result)
    yield from _machines(result)
    if output:
        yield ""
        yield f"Saved to {output}"


def _figures(result: "SynthesisResult") -> _Rows:
    if result.unreliability is not None:
        return _mission_figures(result)
    mttf = duration(result.mttf, result.time_unit)
    if result.mttf_exact not in (None, math.inf):
        mttf += f" = {time_with_unit(str(result.mttf_exact), result.time_unit)}"
    rows = [
        ["MTTF", f"{mttf} ({_verdict(result)})"],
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
    return rows


def _mission_figures(result: "SynthesisResult") -> _Rows:
    attained = result.unreliability or 0.0
    in_fixed_order = result.unreliability_fixed_order or 0.0
    percent = 100 * (1 - attained / in_fixed_order) if in_fixed_order else 0.0
    mttf = duration(result.mttf, result.time_unit)
    return [
        [_mission_title(result), f"{figure(attained)} ({_verdict(result)})"],
        ["In fixed order", figure(in_fixed_order)],
        ["Gain", f"{percent:.3g} % less" if percent > _LEAST_GAIN_PERCENT else "none"],
        _lower_bound(result),
        ["MTTF", f"{mttf} ({duration(result.mttf_fixed_order, result.time_unit)} in fixed order)"],
    ]


def _bounds(result: "SynthesisResult") -> _Rows:
    unit = result.time_unit
    rows = [] if result.unreliability is None else _mission_bounds(result)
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
    if result.unreliability is None:
        rows.append(["Upper bound", duration(result.mttf_upper_bound, unit)])
    return rows


def _mission_bounds(result: "SynthesisResult") -> _Rows:
    titles = (_mission_title(result), "In fixed order")
    guaranteed = (result.unreliability, result.unreliability_fixed_order)
    estimates = (result.unreliability_estimate, result.unreliability_fixed_order_estimate)
    rows = []
    for title, most, estimate in zip(titles, guaranteed, estimates):
        if estimate is not None:
            rows.append([f"{title} (estimate)", estimate_text(*estimate, None)])
        rows.append([f"{title} (guaranteed)", f"at most {figure(most or 0.0)}"])
    return [*rows, _lower_bound(result)]


def _mission_title(result: "SynthesisResult") -> str:
    return unreliability_title(result._objective.time or 0.0, result.time_unit)


def _lower_bound(result: "SynthesisResult") -> list[str]:
    bound = figure(result.unreliability_lower_bound or 0.0)
    strategies = "any that always claims" if result._objective.always_claim else "any strategy"
    return ["Lower bound", f"{bound} (for {strategies}, even one that knows the time)"]


def _verdict(result: "SynthesisResult") -> str:
    restriction = " among those that always claim" if result._objective.always_claim else ""
    return result.verdict + restriction


def _gain(result: "SynthesisResult") -> str:
    if result.mttf_fixed_order == 0:
        return time_with_unit(f"{result.mttf:.3g}", result.time_unit)
    percent = 100 * (result.mttf / result.mttf_fixed_order - 1)
    return f"{percent:.3g} %" if percent > _LEAST_GAIN_PERCENT else "none"


def size_text(result: "SynthesisResult | ReadbackResult") -> str:
    """How large a result's strategy is, and was before it was minimised."""
    strategy = result.strategy
    if not strategy.automata:
        return "no claim is needed"
    machines = counted(len(strategy.automata), "machine")
    size = f"{counted(strategy.states, 'state')} and {counted(strategy.transitions, 'transition')}"
    before = f"{result.states_before:,} and {result.transitions_before:,} before minimising"
    return f"{machines}, {size} ({before})"


def _clock(result: "SynthesisResult") -> list[str]:
    from faultbridge.jobs.synthesis_result import percent_up

    if result._timed is None:
        return []
    lead = (
        f"A strategy with a clock could lower the unreliability by up to {percent_up(result.gap)}."
    )
    if result._timed:
        lead += " These of its decisions change with the time:"
    else:
        lead += " No decision was found that changes with the time, so it may be much less."
    decisions = [f"  {decision.text(result.time_unit)}" for decision in result._timed]
    return ["", *paragraph(lead), *decisions]


def _machines(result: "SynthesisResult") -> Iterator[str]:
    transitions = result.strategy.transitions
    if transitions > _MOST_TABLE_ROWS or sum(map(len, result._tables)) > _MOST_TABLE_ROWS:
        yield ""
        yield _DRAWN_BY_EXPORT if result._are_bounds else "`report` shows the machines."
        return
    for number, rows in enumerate(result._tables, 1):
        is_saved = number <= len(result.strategy.automata)
        cells = [["state", "on failure of", "recovery", "next"]]
        for row in rows:
            guard = " + ".join(row.guard)
            cells.append([str(row.state), guard, row.answer() or "-", str(row.target)])
        yield from section(f"Machine {number}" if is_saved else "Never claimed", table(cells))
