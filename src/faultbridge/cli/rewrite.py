"""The `rewrite` command."""

from collections.abc import Iterator
from typing import Annotated

import typer

from faultbridge.cli.common import Json, ModelPath, show, table, with_options
from faultbridge.jobs.options import Options


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: ModelPath,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the new tree here, as Galileo."),
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show each step.")] = False,
    as_json: Json = False,
) -> None:
    """Simplify a fault tree without changing its measures."""
    from faultbridge.jobs.rewrite import rewrite

    result = rewrite(model, output, explain=explain, options=options)

    def lines() -> Iterator[str]:
        if result.steps:
            yield from (*result.steps, "")
        yield f"nodes: {result.nodes_before} before, {result.nodes_after} after"
        rows = [(rule, str(times)) for rule, times in result.rules.items()]
        yield from table([("rule", "applied"), *rows]) if rows else ["no rule applies"]

    show(result, as_json, lines)
