"""The command `synthesize`."""

from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import (
    Budget,
    FormatVersion,
    Json,
    Precision,
    TreePath,
    budget_or_default,
    with_options,
)
from faultbridge.cli.interrupt import answer_so_far_shown
from faultbridge.cli.printing import show
from faultbridge.cli.synthesis_text import synthesis_lines
from faultbridge.jobs.effort import PRECISION
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.synthesize import SynthesisResult


class ScopeName(StrEnum):
    """The values of `--scope`."""

    auto = "auto"
    whole = "whole"
    parts = "parts"


@with_options()
def command(
    options: Options,
    model: TreePath,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE.json", help="Save the strategy.")
    ] = None,
    time: Annotated[
        list[str] | None,
        Option("--time", metavar="T", help="The least unreliability at this time: 1000, or 15y."),
    ] = None,
    always_claim: Annotated[
        bool, Option("--always-claim", help="No gate may decline a free spare.")
    ] = False,
    scope: Annotated[
        ScopeName, Option(help="Solve the tree by parts or at once.")
    ] = ScopeName.auto,
    exact: Annotated[bool, Option("--exact", help="Solve the whole tree in rationals.")] = False,
    tolerance: Annotated[
        float, Option(metavar="REL", help="Trade this fraction of the objective for fewer states.")
    ] = 0,
    precision: Precision = PRECISION,
    budget: Budget = None,
    format_version: FormatVersion = None,
    as_json: Json = False,
) -> None:
    """Find the recovery strategy with the longest mean life, or the safest mission."""
    from faultbridge.jobs.synthesize import synthesize

    def show_unsaved(so_far: "SynthesisResult") -> None:
        if output:
            so_far = replace(so_far, warnings=(*so_far.warnings, "the strategy is not saved"))
        show(so_far, as_json, lambda: synthesis_lines(so_far, output=None))

    only_exact = exact or scope is ScopeName.whole
    with answer_so_far_shown(show_unsaved):
        result = synthesize(
            model,
            output,
            time=time or None,
            always_claim=always_claim,
            scope=scope.value,
            exact=exact,
            tolerance=tolerance,
            precision=precision,
            budget=budget_or_default(budget, options, only_exact),
            format_version=format_version,
            options=options,
        )
    show(result, as_json, lambda: synthesis_lines(result, output))
