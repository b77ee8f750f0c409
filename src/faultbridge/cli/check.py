"""`check`."""

from typing import Annotated

import typer

from faultbridge.cli.common import Json, ModelPath, StrategyPath, counted, show, with_options
from faultbridge.jobs.options import Options


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: ModelPath,
    strategy: StrategyPath = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 on a finding or a warning.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Validate a tree and look for modelling traps."""
    from faultbridge.jobs.check import check

    result = check(model, strategy=strategy, options=options)
    size = f"{counted(result.events, 'basic event')} and {counted(result.gates, 'gate')}"
    summary = f"The tree is valid: {size}, {counted(len(result.findings), 'finding')}."
    show(
        result,
        as_json,
        lambda: [*(f"{finding.kind}: {finding.message}" for finding in result.findings), summary],
    )
    if strict and (result.findings or result.warnings):
        raise typer.Exit(1)
