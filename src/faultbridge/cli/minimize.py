"""The command `minimize`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import FormatVersion, Json, RecoveryPath, with_options
from faultbridge.cli.printing import show, table
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.minimize import MinimizeResult


class MethodName(StrEnum):
    """The values of `--method`."""

    trace = "trace"
    recovery = "recovery"
    exact = "exact"


@with_options(without=["semantics", "no_reduce"])
def command(
    options: Options,
    strategy: RecoveryPath,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE.json", help="Save the result.")
    ] = None,
    method: Annotated[
        MethodName, Option(help="Which equivalence, and how hard to search.")
    ] = MethodName.recovery,
    workflow: Annotated[
        int, Option(min=1, max=2, help="2 merges trace-equivalent states first.")
    ] = 2,
    seconds: Annotated[
        float, Option(metavar="S", help="How long the exact method may search.")
    ] = 60,
    model: Annotated[
        list[str] | None,
        Option(metavar="TREE", help="Only this tree's inputs count; repeatable for MEF's files."),
    ] = None,
    format_version: FormatVersion = None,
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
        format_version=format_version,
        options=options,
    )
    show(result, as_json, lambda: _lines(result))


def _lines(result: "MinimizeResult") -> list[str]:
    after = result.strategy
    rows = [
        ["States", f"{result.states_before:,} before, {after.states:,} after"],
        ["Transitions", f"{result.transitions_before:,} before, {after.transitions:,} after"],
        ["Fewest states", "proved" if result.proved else "not proved"],
    ]
    return table(rows)
