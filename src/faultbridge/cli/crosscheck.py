"""The command `crosscheck`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit

from faultbridge.cli.flags import Json, with_options
from faultbridge.cli.printing import show, table
from faultbridge.jobs.options import Options
from faultbridge.runtime.units import time_with_unit

if TYPE_CHECKING:
    from faultbridge.jobs.crosscheck.result import Comparison, CrosscheckResult


@with_options(without=["no_reduce"])
def command(
    options: Options,
    paths: Annotated[
        list[str], Argument(metavar="FILE-OR-FOLDER...", help="Fault trees, or folders of them.")
    ],
    as_json: Json = False,
) -> None:
    """Compare results with Storm's DFT engine, other routes and simulation.

    The limits hold for each computation.
    """
    from faultbridge.jobs.crosscheck.run import crosscheck

    result = crosscheck(paths, options=options)
    show(result, as_json, lambda: _lines(result))
    if result.differences:
        raise Exit(1)


def _lines(result: "CrosscheckResult") -> list[str]:
    rows = [["file", "check", "measure", "ours", "other", "verdict"]]
    previous_file = None
    for comparison in result.comparisons:
        file = "" if comparison.file == previous_file else comparison.file
        rows.append([file, *_cells(comparison, result.time_unit)])
        previous_file = comparison.file
    counts = Counter(comparison.verdict for comparison in result.comparisons)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    return [*table(rows), "", summary]


def _cells(comparison: "Comparison", time_unit: str | None) -> list[str]:
    unit = time_unit if comparison.measure.endswith("MTTF") else None
    values = [
        "-" if value is None else time_with_unit(str(value), unit)
        for value in (comparison.ours, comparison.other)
    ]
    verdict = f"{comparison.verdict}: {comparison.note}" if comparison.note else comparison.verdict
    return [comparison.check, comparison.measure, *values, verdict]
