"""The command `report`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import Json, TreePath, with_options
from faultbridge.cli.printing import show, table
from faultbridge.jobs.options import Options
from faultbridge.runtime.units import time_with_unit

if TYPE_CHECKING:
    from faultbridge.jobs.review.result import Review


@with_options()
def command(
    options: Options,
    model: TreePath,
    output: Annotated[
        str, Option("-o", "--output", metavar="FILE.html", help="The page to write.")
    ],
    strategy: Annotated[
        str | None,
        Option(metavar="FILE", help="A recovery file; without one, the best is synthesized."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write one HTML page for a review: tree, strategy, reliability, effects and FMEA."""
    from faultbridge.report.page import write_report

    review = write_report(model, output, strategy=strategy, options=options)
    show(review, as_json, lambda: [*_summary(review), "", f"Saved to {output}"])


def _summary(review: "Review") -> list[str]:
    time_unit = review.time_unit
    rows = []
    if review.strategy is not None:
        verdict = f" ({review.verdict})" if review.verdict else ""
        rows.append(["MTTF", time_with_unit(str(review.mttf), time_unit) + verdict])
    rows.append(["MTTF in fixed order", time_with_unit(str(review.mttf_fixed_order), time_unit)])
    return table(rows)
