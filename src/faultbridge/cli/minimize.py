"""`minimize`."""

from enum import StrEnum
from typing import Annotated

import typer

from faultbridge.cli.common import Json, RecoveryPath, show, table, with_options
from faultbridge.jobs.options import Options


class MethodName(StrEnum):
    trace = "trace"
    recovery = "recovery"
    exact = "exact"


@with_options(without=["semantics", "no_reduce"])
def command(
    options: Options,
    strategy: RecoveryPath,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE.json", help="Save the result.")
    ] = None,
    method: Annotated[
        MethodName, typer.Option(help="Which equivalence, and how hard to search.")
    ] = MethodName.recovery,
    workflow: Annotated[
        int, typer.Option(min=1, max=2, help="2 merges trace-equivalent states first.")
    ] = 2,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="How long the exact method may search.")
    ] = 60,
    model: Annotated[
        str | None, typer.Option(metavar="TREE", help="Only this tree's inputs count.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Shrink the automata of a recovery file."""
    from faultbridge.jobs.minimize import minimize

    result = minimize(
        strategy,
        output,
        method=method.value,
        workflow=1 if workflow == 1 else 2,
        seconds=seconds,
        model=model,
        options=options,
    )
    rows = [
        ["States", f"{result.states_before:,} before, {result.strategy.states:,} after"],
        [
            "Transitions",
            f"{result.transitions_before:,} before, {result.strategy.transitions:,} after",
        ],
        ["Fewest states", "proved" if result.proved else "not proved"],
    ]
    show(result, as_json, lambda: table(rows))
