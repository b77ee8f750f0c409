"""The command `sweep`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from faultbridge.cli.flags import Json, assignments, with_options
from faultbridge.cli.printing import duration, show, table
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import counted, figure

if TYPE_CHECKING:
    from faultbridge.jobs.sweep.result import SweepResult, SweepRow

_MOST_ROWS = 40


@with_options()
def command(
    options: Options,
    models: Annotated[
        list[str], Argument(metavar="MODEL...", help="Fault trees, or folders of them.")
    ],
    output: Annotated[
        str,
        Option(
            "-o", "--output", metavar="FILE.csv", help="The table; an unfinished one is resumed."
        ),
    ],
    grid: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUES",
            help="A param's values: A,B,C or FROM:TO:COUNT[:log]; repeatable.",
        ),
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Also draw the table, as .png or .svg.")
    ] = None,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Local jobs at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Solve many trees, or a grid of parameter values, into a table and a plot."""
    from faultbridge.jobs.sweep.run import sweep
    from faultbridge.report.sweep_plot import check_plot_path, plot_sweep

    if plot is not None:
        check_plot_path(plot, besides=output, inputs=models)
    values = assignments("--grid", grid or ())
    result = sweep(models, output, grid=values, jobs=jobs, scheduler=scheduler, options=options)
    saved = output
    if plot is not None:
        plot_sweep(result, plot)
        saved = f"{output} and {plot}"
    show(result, as_json, lambda: _lines(result, saved))


def _lines(result: "SweepResult", saved: str) -> Iterator[str]:
    rows = result.rows
    counts = f"{result.reused:,} reused"
    listed = list(rows)
    if len(rows) > _MOST_ROWS:
        listed = [row for row in rows if row.error or row.strategy_changes][:_MOST_ROWS]
        counts += f", {len(listed)} listed"
    if listed:
        measures = _mttf_columns(rows)
        titles = ["model", *rows[0].parameters, *measures, ""]
        yield from table([titles, *(_cells(row, measures, result.time_unit) for row in listed)])
        yield ""
    yield f"{counted(len(rows), 'row')} ({counts}) saved to {saved}"


def _mttf_columns(rows: Sequence["SweepRow"]) -> list[str]:
    """The first two measures, which are MTTFs under either semantics."""
    measures = next(row.measures for row in rows if row.measures)
    return list(measures)[:2]


def _cells(row: "SweepRow", measures: Sequence[str], time_unit: str | None) -> list[str]:
    values = [figure(float(value)) for value in row.parameters.values()]
    if row.error:
        return [row.model, *values, *("-" for _ in measures), f"error: {row.error}"]
    figures = [duration(row.measures[name], time_unit) for name in measures]
    changes = ", ".join(row.strategy_changes)
    return [row.model, *values, *figures, f"strategy changes along {changes}" if changes else ""]
