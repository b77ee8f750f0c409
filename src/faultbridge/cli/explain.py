"""The command `explain`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Json, TreePath, with_options
from faultbridge.cli.printing import duration, show, table, unreliability_title
from faultbridge.cli.rules import fault_tolerance_rows, rule_lines
from faultbridge.jobs.options import Options
from faultbridge.runtime.text import figure

if TYPE_CHECKING:
    from faultbridge.jobs.explain import ExplainResult


@with_options(without=["semantics"])
def command(
    options: Options,
    model: TreePath,
    strategy: Annotated[str, Option("--strategy", metavar="FILE", help="The recovery file.")],
    time: Annotated[
        list[str] | None,
        Option("--time", metavar="T", help="Gains for this mission, not the file's objective."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Put a strategy as rules, with what each of them gains."""
    from faultbridge.jobs.explain import explain

    result = explain(model, strategy, time=time or None, options=options)
    show(result, as_json, lambda: [*rule_lines(result._told), "", *table(_rows(result))])


def _rows(result: "ExplainResult") -> list[list[str]]:
    objective = result._told.objective
    rows = [["Made for", str(result._told.strategy.objective or "not recorded")]]
    risks = (result.unreliability, result.unreliability_fixed_order)
    if objective.time is not None and risks[0] is not None and risks[1] is not None:
        title = unreliability_title(objective.time, result.time_unit or objective.time_unit)
        rows.append([title, f"{figure(risks[0])} ({figure(risks[1])} in fixed order)"])
    if result.mttf is not None and result.mttf_fixed_order is not None:
        lives = [
            duration(life, result.time_unit) for life in (result.mttf, result.mttf_fixed_order)
        ]
        rows.append(["MTTF", f"{lives[0]} ({lives[1]} in fixed order)"])
    return rows + fault_tolerance_rows(result)
