"""The command `check`."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from faultbridge.cli.flags import Json, StrategyPath, TreePath, with_options
from faultbridge.cli.printing import show
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import counted

if TYPE_CHECKING:
    from faultbridge.jobs.check import CheckResult


@with_options(without=["no_reduce"])
def command(
    options: Options,
    model: TreePath,
    strategy: StrategyPath = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on a finding or a warning.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Validate a tree and look for modelling traps."""
    from faultbridge.jobs.check import check

    result = check(model, strategy=strategy, options=options)
    show(result, as_json, lambda: _lines(result))
    if strict and (result.findings or result.warnings):
        raise Exit(1)


def _lines(result: "CheckResult") -> list[str]:
    findings = [f"{finding.kind}: {finding.message}" for finding in result.findings]
    size = f"{counted(result.events, 'basic event')} and {counted(result.gates, 'gate')}"
    return [*findings, f"The tree is valid: {size}, {counted(len(findings), 'finding')}."]
