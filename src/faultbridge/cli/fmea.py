"""faultbridge fmea"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import (
    Json,
    StrategyPath,
    Top,
    printable,
    section,
    show,
    table,
    with_options,
)
from faultbridge.cli.slim_options import (
    AnyModelPath,
    NoBlocking,
    OpenInputs,
    Root,
    TimeStep,
    slim_options,
)
from faultbridge.effects.tables import cells
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.fmea import FmeaResult

# These hold lists of long names, so they get lines of their own below the table.
_DETAILS = ("after", "causal chain", "sometimes", "interrupts", "recovery")
_SHOWN = 6


@with_options()
def command(
    options: Options,
    model: AnyModelPath,
    strategy: StrategyPath = None,
    top: Top = None,
    order: Annotated[
        int, typer.Option("--order", metavar="1|2", help="With 2, add pairs of faults.")
    ] = 1,
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            metavar="NAME",
            help="A transition that is a fault; * is any text. Repeatable.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Write the table as .csv, .md or .json."
        ),
    ] = None,
    root: Root = None,
    no_blocking: NoBlocking = False,
    open_inputs: OpenInputs = False,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """Tabulate each failure mode with the effects that are found for it."""
    from faultbridge.jobs.fmea import check_output, fmea

    if output is not None:
        check_output(output)
    slim = slim_options(root, no_blocking, open_inputs, time_step)
    result = fmea(
        model,
        strategy=strategy,
        top=top,
        order=order,
        faults=faults or (),
        slim=slim,
        options=options,
    )
    if output is not None:
        result.save(output)
    show(result, as_json, lambda: map(printable, _lines(result, output)))


def _lines(result: "FmeaResult", output: str | None) -> Iterator[str]:
    yield f"states: {result.states:,}; failure modes: {len(result.rows):,}" + (
        f"; wrote {output}" if output else ""
    )
    titles, rows = cells(result.rows if output is None else ())
    brief = [n for n, title in enumerate(titles) if title not in _DETAILS]
    if rows:
        yield from (
            "",
            *table(
                [
                    [titles[n] for n in brief],
                    *(["".join(row[n]) or "." for n in brief] for row in rows),
                ]
            ),
        )
    for mode, row in zip(result.rows, rows):
        details = {title: items for title, items in zip(titles, row) if title in _DETAILS}
        details["causal chain"] = [
            "→ " * bool(n) + name for line in mode.lines() for n, name in enumerate(line)
        ]
        if (more := len(details.get("interrupts", ())) - _SHOWN) > 1:
            details["interrupts"][_SHOWN:] = [f"and {more} more, listed by --json and -o"]
        lines = [
            ["" if n else title, item]
            for title, items in details.items()
            for n, item in enumerate(items)
        ]
        yield from section(row[0][0], table(lines))
    yield from section("never fire:", result.never_fire)
    yield from section("assumptions:", result.assumptions)
