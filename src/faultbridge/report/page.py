"""The job `report`: one HTML page that needs no other file, no network and no script."""

from functools import partial
from pathlib import PurePath

from faultbridge.jobs.inputs import ModelInput, StrategyInput
from faultbridge.jobs.options import Options
from faultbridge.jobs.review.request import ReviewRequest, read_request
from faultbridge.jobs.review.result import Review
from faultbridge.jobs.review.run import carry_out_review
from faultbridge.jobs.running import in_worker
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_output, write_whole


def write_report(
    model: ModelInput,
    output: PathLike,
    *,
    strategy: StrategyInput | None = None,
    options: Options | None = None,
) -> Review:
    """Write the page on a tree and its strategy to `output`, an HTML file, and return its figures.

    Without `strategy`, the best one is synthesized. The page has the tree, the strategy,
    reliability curves against the fixed order and the bound, the events that matter most, the
    effects, the FMEA, and what it was made from.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report("models/cold_spare.dft", f"{folder}/review.html").verdict
    'optimal'
    """
    check_output(output, FileKind.PAGE, [model, strategy])
    if PurePath(output).suffix.lower() not in (".html", ".htm"):
        problem = "a report is written as .html; a browser prints that to PDF"
        raise InputError(problem, Place(str(output)))
    request = read_request(model, strategy, options)
    review, html = in_worker(request.options, partial(_review_and_html, request))
    write_whole(output, html)
    return review


def _review_and_html(request: ReviewRequest) -> tuple[Review, str]:
    """Drawing can take long too, so it runs in the worker, within the user's limits."""
    review = carry_out_review(request)
    progress.report("drawing the page")
    from faultbridge.report.page_html import page_html  # it loads Jinja and matplotlib

    return review, page_html(review)
