"""`report`."""

from typing import TYPE_CHECKING, Annotated

import typer

from faultbridge.cli.common import Json, ModelPath, figure, show, table, with_options
from faultbridge.jobs.options import Options

if TYPE_CHECKING:
    from faultbridge.jobs.results import Range
    from faultbridge.jobs.review.run import Review


@with_options()
def command(
    options: Options,
    model: ModelPath,
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="FILE.html", help="The page to write.")
    ],
    strategy: Annotated[
        str | None,
        typer.Option(
            "--strategy",
            metavar="FILE",
            help="A recovery file; without one, the best is synthesized.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write one HTML page for a review: tree, strategy, reliability, effects and FMEA."""
    from faultbridge.report.page import report

    review = report(model, output, strategy=strategy, options=options)
    show(review, as_json, lambda: [*_summary(review), "", f"Saved to {output}"])


def _summary(review: "Review") -> list[str]:
    rows = [["MTTF in fixed order", _span(review.mttf_fixed_order)]]
    if review.strategy is not None:
        rows.insert(
            0, ["MTTF", _span(review.mttf) + (f" ({review.verdict})" if review.verdict else "")]
        )
    return table(rows)


def _span(values: "Range") -> str:
    return " to ".join(dict.fromkeys(map(figure, (values.min, values.max))))
