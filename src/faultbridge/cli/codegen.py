"""The command `codegen`."""

from typing import Annotated

from typer import Option

from faultbridge.cli.flags import Json, RecoveryPath
from faultbridge.cli.printing import show
from faultbridge.runtime.text import counted


def command(
    strategy: RecoveryPath,
    output: Annotated[str, Option("-o", "--output", metavar="FILE.c", help="The C file to write.")],
    prefix: Annotated[
        str, Option(metavar="NAME", help="What all identifiers start with.")
    ] = "recovery",
    as_json: Json = False,
) -> None:
    """Write a recovery file as table-driven C99."""
    from faultbridge.jobs.codegen import codegen

    result = codegen(strategy, output, prefix=prefix)
    machines = counted(len(result.strategy.automata), "machine")
    transitions = counted(result.strategy.transitions, "transition")
    show(result, as_json, lambda: [f"Wrote {output} ({machines}, {transitions})"])
