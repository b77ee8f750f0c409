"""`sweep`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import Json, assignments, counted, figure, show, table, with_options
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.sweep.run import Row, SweepResult

_MOST_ROWS = 40


@with_options()
def command(
    options: Options,
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Fault trees, or folders of them.")
    ],
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", metavar="FILE.csv", help="The table; an unfinished one is resumed."
        ),
    ],
    grid: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="A param's values: A,B,C or FROM:TO:COUNT[:log]; repeatable.",
        ),
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also draw the table, as .png or .svg.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local jobs at once; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on this Dask cluster.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Solve many trees, or a grid of parameter values, into a table and a plot."""
    from faultbridge.jobs.sweep.run import sweep
    from faultbridge.report.sweep_plot import check_plot_path, plot_sweep

    if plot is not None:
        check_plot_path(plot, besides=output)
    values = assignments("--grid", grid or ())
    result = sweep(models, output, grid=values, jobs=jobs, scheduler=scheduler, options=options)
    if plot is not None:
        plot_sweep(result, plot)
    show(result, as_json, lambda: _lines(result, [output, *([plot] if plot else [])]))


def _lines(result: "SweepResult", saved: Sequence[str]) -> Iterator[str]:
    rows = result.rows
    notable = [row for row in rows if len(rows) <= _MOST_ROWS or row.error or row.strategy_changes]
    if notable:
        measures = list(next(row.measures for row in rows if row.measures))[:2]
        titles = ["model", *rows[0].parameters, *measures, ""]
        yield from table([titles, *(_cells(row, measures) for row in notable[:_MOST_ROWS])])
        yield ""
    listed = f", {min(len(notable), _MOST_ROWS)} listed" if len(rows) > _MOST_ROWS else ""
    yield f"{counted(len(rows), 'row')} ({result.reused:,} reused{listed}) saved to {' and '.join(saved)}"


def _cells(row: "Row", measures: Sequence[str]) -> list[str]:
    figures = [figure(row.measures[name]) if row.measures else "-" for name in measures]
    change = (
        f"strategy changes along {', '.join(row.strategy_changes)}" if row.strategy_changes else ""
    )
    values = [figure(float(value)) for value in row.parameters.values()]
    return [row.model, *values, *figures, f"error: {row.error}" if row.error else change]
