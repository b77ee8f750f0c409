"""faultbridge effects"""

from collections.abc import Iterator
from itertools import groupby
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
from faultbridge.effects.findings import Entanglement, Relation, Trace, spelt
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.effects import EffectsResult

_COLUMNS = ("enable", "conflict", "dependent", "independent")
_SHOWN_STATES = 20


@with_options()
def command(
    options: Options,
    model: AnyModelPath,
    strategy: StrategyPath = None,
    top: Top = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add witness traces and entangled effects.")
    ] = False,
    pair: Annotated[
        tuple[str, str] | None,
        typer.Option(
            "--pair", metavar="FIRST SECOND", help="Explain this pair only, and list its states."
        ),
    ] = None,
    root: Root = None,
    no_blocking: NoBlocking = False,
    open_inputs: OpenInputs = False,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """Find which transitions enable, disable or depend on each other."""
    from faultbridge.jobs.effects import effects

    slim = slim_options(root, no_blocking, open_inputs, time_step)
    result = effects(
        model, strategy=strategy, top=top, explain=explain, pair=pair, slim=slim, options=options
    )
    show(result, as_json, lambda: map(printable, _lines(result, pair is not None)))


def _lines(result: "EffectsResult", single: bool) -> Iterator[str]:
    pairs = [
        (pair, list(cells))
        for pair, cells in groupby(result.relations, lambda r: (r.first, r.second))
    ]
    shown = [
        (pair, cells)
        for pair, cells in pairs
        if single or any(c.relation != "independent" for c in cells)
    ]
    yield f"states: {result.states:,}; transitions: {len(result.labels):,}; related ordered pairs: {len(pairs):,}"
    if len(shown) < len(pairs):
        yield f"pairs that are only ever independent, listed by --json: {len(pairs) - len(shown):,}"
    if shown:
        counts = [{cell.relation: str(cell.states) for cell in cells} for _, cells in shown]
        rows = [
            [*(own.get(column, ".") for column in _COLUMNS), *pair]
            for own, (pair, _) in zip(counts, shown)
        ]
        yield from ("", *table([[*_COLUMNS, "first", "second"], *rows]))
    for cell in (cell for _, cells in shown for cell in cells if cell.witness is not None):
        yield from section(f"{cell.relation}: {cell.first}, {cell.second}", _witness(cell))
    for found in result.entangled or ():
        yield from section(f"entangled: {found.first}, {found.second}", _entanglement(found))
    yield from section(
        "split:", (f"{n}: {meaning}" for own in result.split.values() for n, meaning in own.items())
    )
    yield from section("never fire:", () if single else result.never_fire)
    yield from section("assumptions:", result.assumptions)


def _trace(title: str, trace: Trace, empty: str) -> list[str]:
    return (
        [f"{title}:", *(f"  {step}" for step in spelt(trace))] if trace else [f"{title}: {empty}"]
    )


def _witness(cell: Relation) -> Iterator[str]:
    yield from _trace("shortest witness", cell.witness or (), "the initial state")
    states = cell.valuations or ()
    for state in states[:_SHOWN_STATES]:
        yield "state: " + ", ".join(f"{name} = {value}" for name, value in state.items())
    if len(states) > _SHOWN_STATES:
        yield f"and {len(states) - _SHOWN_STATES:,} more states, listed by --json"


def _entanglement(found: Entanglement) -> Iterator[str]:
    yield from _trace("last common state", found.prefix, "the initial state")
    for relation, path in zip(found.relations, found.paths):
        yield from _trace(relation, path, "there")
    yield from table(
        [
            ["differs in", *found.relations],
            *([f"  {n}", *values] for n, values in found.differences.items()),
        ]
    )
