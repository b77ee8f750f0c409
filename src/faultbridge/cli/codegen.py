"""`codegen`."""

from typing import Annotated

import typer

from faultbridge.cli.common import Json, RecoveryPath, counted, show


def command(
    strategy: RecoveryPath,
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="FILE.c", help="The C file to write.")
    ],
    prefix: Annotated[
        str, typer.Option(metavar="NAME", help="What all identifiers start with.")
    ] = "recovery",
    as_json: Json = False,
) -> None:
    """Write a recovery file as table-driven C99."""
    from faultbridge.jobs.codegen import codegen

    result = codegen(strategy, output, prefix=prefix)
    sizes = f"{counted(len(result.strategy.automata), 'machine')}, {counted(result.strategy.transitions, 'transition')}"
    show(result, as_json, lambda: [f"Wrote {output} ({sizes})"])
