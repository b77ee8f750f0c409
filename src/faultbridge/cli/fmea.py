"""The command `fmea`."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import (
    AnyModelPath,
    Json,
    StrategyPath,
    Top,
    with_options,
    with_slim_options,
)
from faultbridge.cli.printing import section, show, table
from faultbridge.effects.modes import FailureMode
from faultbridge.effects.tables import cells
from faultbridge.jobs.options import Options
from faultbridge.slim.options import SlimOptions

if TYPE_CHECKING:
    from faultbridge.jobs.fmea import FmeaResult

# The items in each column of a row, by the column's title.
ItemsByTitle = dict[str, list[str]]

# These columns hold lists of long names, so they get lines of their own below the table.
_DETAILS = ("after", "causal chain", "sometimes", "interrupts", "recovery")
_MOST_INTERRUPTS = 6


@with_options()
@with_slim_options
def command(
    options: Options,
    slim: SlimOptions,
    model: AnyModelPath,
    strategy: StrategyPath = None,
    top: Top = None,
    order: Annotated[int, Option(metavar="1|2", help="With 2, add pairs of faults.")] = 1,
    faults: Annotated[
        list[str] | None,
        Option(
            "--fault",
            metavar="NAME",
            help="A transition that is a fault; * is any text. Repeatable.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        Option("-o", "--output", metavar="FILE", help="Write the table as .csv, .md or .json."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Tabulate each failure mode with the effects that are found for it."""
    from faultbridge.jobs.fmea import check_table_output, fmea

    if output is not None:
        check_table_output(output, [model, strategy])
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
    show(result, as_json, lambda: _lines(result, output))


def _lines(result: "FmeaResult", output: str | None) -> Iterator[str]:
    summary = f"states: {result.states:,}; failure modes: {len(result.rows):,}"
    if output is None:
        yield summary
        yield from _failure_modes(result.rows, result.time_unit)
    else:
        yield f"{summary}; wrote {output}"
    yield from section("never fire:", result.never_fire)
    yield from section("assumptions:", result.assumptions)


def _failure_modes(modes: Sequence[FailureMode], time_unit: str | None) -> Iterator[str]:
    if not modes:
        return
    titles, rows = cells(modes, time_unit)
    records = [dict(zip(titles, row)) for row in rows]
    brief_titles = [title for title in titles if title not in _DETAILS]
    yield ""
    yield from table([brief_titles, *(_brief(record, brief_titles) for record in records)])
    for mode, record in zip(modes, records):
        [name] = record["failure mode"]
        yield from section(name, _details(mode, record))


def _brief(record: ItemsByTitle, titles: Sequence[str]) -> list[str]:
    return ["".join(record[title]) or "." for title in titles]


def _details(mode: FailureMode, record: ItemsByTitle) -> list[str]:
    details = {title: items for title, items in record.items() if title in _DETAILS}
    details["causal chain"] = list(_chain_links(mode))
    interrupts = details.get("interrupts", [])
    left_out = len(interrupts) - _MOST_INTERRUPTS
    if left_out > 1:
        note = f"and {left_out} more, listed by --json and -o"
        details["interrupts"] = [*interrupts[:_MOST_INTERRUPTS], note]
    rows = []
    for title, items in details.items():
        rows += [["" if number else title, item] for number, item in enumerate(items)]
    return table(rows)


def _chain_links(mode: FailureMode) -> Iterator[str]:
    for line in mode.lines():
        for number, name in enumerate(line):
            yield f"→ {name}" if number else name
