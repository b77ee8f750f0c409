"""`crosscheck`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import Json, figure, show, table, with_options
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.crosscheck.run import CrosscheckResult
    from faultbridge.jobs.results import Range


@with_options(without=["no_reduce"])
def command(
    options: Options,
    paths: Annotated[
        list[str],
        typer.Argument(metavar="FILE-OR-FOLDER...", help="Fault trees, or folders of them."),
    ],
    as_json: Json = False,
) -> None:
    """Compare results with Storm's DFT engine, other routes and simulation. The limits hold for each computation."""
    from faultbridge.jobs.crosscheck.run import crosscheck

    result = crosscheck(paths, options=options)
    show(result, as_json, lambda: _lines(result))
    if result.differences:
        raise typer.Exit(1)


def _cell(values: "Range | None") -> str:
    return (
        "-" if values is None else " to ".join(dict.fromkeys(map(figure, (values.min, values.max))))
    )


def _lines(result: "CrosscheckResult") -> list[str]:
    rows, last = [["file", "check", "measure", "ours", "other", "verdict"]], None
    for row in result.comparisons:
        verdict = f"{row.verdict}: {row.note}" if row.note else row.verdict
        rows.append(
            [
                "" if row.file == last else row.file,
                row.check,
                row.measure,
                _cell(row.ours),
                _cell(row.other),
                verdict,
            ]
        )
        last = row.file
    counts = Counter(row.verdict for row in result.comparisons)
    return [*table(rows), "", ", ".join(f"{count} {verdict}" for verdict, count in counts.items())]
