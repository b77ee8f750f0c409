"""The command `rewrite`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Json, TreePath, with_options
from faultbridge.cli.printing import show, table
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.rewrite import RewriteResult


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: TreePath,
    output: Annotated[
        str | None,
        Option("-o", "--output", metavar="FILE", help="Write the new tree here, as Galileo."),
    ] = None,
    explain: Annotated[bool, Option("--explain", help="Show each step.")] = False,
    as_json: Json = False,
) -> None:
    """Simplify a fault tree without changing its measures."""
    from faultbridge.jobs.rewrite import rewrite

    result = rewrite(model, output, explain=explain, options=options)
    show(result, as_json, lambda: _lines(result))


def _lines(result: "RewriteResult") -> Iterator[str]:
    if result.steps:
        yield from result.steps
        yield ""
    yield f"nodes: {result.nodes_before} before, {result.nodes_after} after"
    rows = [[rule, str(times)] for rule, times in result.rules.items()]
    if rows:
        yield from table([["rule", "applied"], *rows])
    else:
        yield "no rule applies"
