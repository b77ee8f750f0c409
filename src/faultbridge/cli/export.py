"""`export`."""

from typing import Annotated

import typer

from faultbridge.cli.common import Json, StrategyPath, show, with_options
from faultbridge.cli.slim_options import NoBlocking, OpenInputs, Root, TimeStep, slim_options
from faultbridge.jobs.options import Options


@with_options()
def command(
    options: Options,
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="A fault tree, a SLIM model or a recovery file.")
    ],
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", metavar="FILE", help=".jani .prism .dft .json .dot .svg .png"
        ),
    ],
    strategy: StrategyPath = None,
    root: Root = None,
    no_blocking: NoBlocking = False,
    open_inputs: OpenInputs = False,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """Write a model in another format, or draw it."""
    from faultbridge.report.export import export

    slim = slim_options(root, no_blocking, open_inputs, time_step)
    result = export(model, output, strategy=strategy, slim=slim, options=options)
    show(result, as_json, lambda: [f"Wrote {output} ({result.size:,} bytes)"])
