"""The command `simulate`."""

import math
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Json, StrategyPath, TimeTexts, Top, TreePath, with_options
from faultbridge.cli.printing import show, table, unreliability_title
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError
from faultbridge.runtime.units import time_with_unit

if TYPE_CHECKING:
    from faultbridge.jobs.replay import ReplayResult
    from faultbridge.jobs.simulate import Estimate, SimulationResult


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: TreePath,
    strategy: StrategyPath = None,
    runs: Annotated[int, Option(metavar="N", help="How many random runs.")] = 10_000,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same runs.")] = 0,
    times: TimeTexts = None,
    top: Top = None,
    failures: Annotated[
        list[str] | None,
        Option("--fail", metavar="EVENT", help="Replay this failure instead; repeatable."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Estimate the measures by random runs, or replay given failures."""
    from faultbridge.jobs.replay import replay
    from faultbridge.jobs.simulate import simulate

    if failures and times:
        raise InputError("a replay has no clock, so --fail excludes --time")
    if failures:
        played = replay(model, failures, strategy=strategy, top=top, options=options)
        show(played, as_json, lambda: _rounds(played, top or "The top"))
        return
    result = simulate(
        model, strategy=strategy, runs=runs, seed=seed, times=times or (), top=top, options=options
    )
    show(result, as_json, lambda: _estimates(result))


def _rounds(result: "ReplayResult", top: str) -> list[str]:
    rows = [["round", "event set", "claims", "failed gates"]]
    for number, played in enumerate(result.rounds, 1):
        title = str(number) if played.cause else f"{number} (at once)"
        claims = ", ".join(f"{gate} claims {spare}" for gate, spare in played.claims)
        cells = [" + ".join(played.events), claims, ", ".join(played.failed_gates)]
        rows.append([title, *(cell or "-" for cell in cells)])
    outcome = "failed" if result.failed else "not failed"
    return [*table(rows), f"{top} has {outcome}."]


def _estimates(result: "SimulationResult") -> list[str]:
    rows = [
        [f"{result.runs:,} runs, seed {result.seed}", "estimate", "95 % interval"],
        ["MTTF", *_cells(result.mttf, result.time_unit)],
    ]
    if result.mttf.value == math.inf:
        rows.append(["Ever fails with probability", *_cells(result.failure_probability)])
    for time, estimate in result.unreliability:
        rows.append([unreliability_title(time, result.time_unit), *_cells(estimate)])
    return table(rows)


def _cells(estimate: "Estimate", time_unit: str | None = None) -> list[str]:
    if estimate.value == math.inf:
        return ["infinite", ""]
    value = f"{estimate.value:.5g}"
    interval = f"{estimate.low:.5g} to {estimate.high:.5g}"
    return [time_with_unit(value, time_unit), time_with_unit(interval, time_unit)]
