"""The command `readback`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from faultbridge.cli.flags import FormatVersion, Json, TreePath, with_options
from faultbridge.cli.printing import duration, show, table
from faultbridge.cli.synthesis_text import size_text
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.readback import ReadbackResult


@with_options(without=["semantics"])
def command(
    options: Options,
    model: TreePath,
    scheduler: Annotated[
        str,
        Argument(metavar="SCHEDULER.json", help="Storm's scheduler for the exported tree."),
    ],
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE.json", help="Save the strategy.")
    ] = None,
    format_version: FormatVersion = None,
    as_json: Json = False,
) -> None:
    """Read a scheduler that Storm exported into a recovery file."""
    from faultbridge.jobs.readback import readback

    result = readback(model, scheduler, output, format_version=format_version, options=options)
    show(result, as_json, lambda: _lines(result, output))


def _lines(result: "ReadbackResult", output: str | None) -> list[str]:
    rows = [["MTTF", duration(result.mttf, result.time_unit)], ["Strategy", size_text(result)]]
    return table(rows) + (["", f"Saved to {output}"] if output else [])
