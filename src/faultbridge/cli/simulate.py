"""`simulate`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import (
    Json,
    ModelPath,
    StrategyPath,
    Times,
    Top,
    show,
    table,
    with_options,
)
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError

if TYPE_CHECKING:
    from faultbridge.jobs.replay import ReplayResult
    from faultbridge.jobs.simulate import Estimate, SimulationResult


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: ModelPath,
    strategy: StrategyPath = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many random runs.")] = 10_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same runs.")] = 0,
    times: Times = None,
    top: Top = None,
    failures: Annotated[
        list[str] | None,
        typer.Option("--fail", metavar="EVENT", help="Replay this failure instead; repeatable."),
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
    else:
        result = simulate(
            model,
            strategy=strategy,
            runs=runs,
            seed=seed,
            times=times or (),
            top=top,
            options=options,
        )
        show(result, as_json, lambda: _estimates(result))


def _rounds(result: "ReplayResult", top: str) -> list[str]:
    rows = [["round", "event set", "claims", "failed gates"]]
    for number, played in enumerate(result.rounds, 1):
        claims = ", ".join(f"{gate} claims {spare}" for gate, spare in played.claims)
        cells = [" + ".join(played.events), claims, ", ".join(played.failed_gates)]
        rows.append(
            [f"{number}{'' if played.cause else ' (at once)'}", *(cell or "-" for cell in cells)]
        )
    return [*table(rows), f"{top} has {'failed' if result.failed else 'not failed'}."]


def _interval(estimate: "Estimate") -> list[str]:
    if estimate.value == math.inf:
        return ["infinite", ""]
    return [f"{estimate.value:.5g}", f"{estimate.low:.5g} to {estimate.high:.5g}"]


def _estimates(result: "SimulationResult") -> list[str]:
    rows = [
        [f"{result.runs:,} runs, seed {result.seed}", "estimate", "95 % interval"],
        ["MTTF", *_interval(result.mttf)],
    ]
    if result.mttf.value == math.inf:
        rows.append(["Ever fails with probability", *_interval(result.failure_probability)])
    return table(
        rows
        + [
            [f"Unreliability at {time:g}", *_interval(estimate)]
            for time, estimate in result.unreliability
        ]
    )
