"""The command `export`."""

from typing import Annotated

from typer import Argument, Option

from faultbridge.cli.flags import SEVERAL_FILES, Json, StrategyPath, with_options, with_slim_options
from faultbridge.cli.printing import show
from faultbridge.jobs.options import Options
from faultbridge.slim.options import SlimOptions


@with_options()
@with_slim_options
def command(
    options: Options,
    slim: SlimOptions,
    model: Annotated[
        list[str],
        Argument(
            metavar="MODEL...",
            help=f"A fault tree, a SLIM model or a recovery file. {SEVERAL_FILES}",
        ),
    ],
    output: Annotated[
        str, Option("-o", "--output", metavar="FILE", help=".jani .prism .dft .json .dot .svg .png")
    ],
    strategy: StrategyPath = None,
    as_json: Json = False,
) -> None:
    """Write a model in another format, or draw it."""
    from faultbridge.report.export import export

    result = export(model, output, strategy=strategy, slim=slim, options=options)
    show(result, as_json, lambda: [f"Wrote {output} ({result.size:,} bytes)"])
