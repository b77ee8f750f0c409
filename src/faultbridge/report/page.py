"""The report: one HTML page that needs no other file, no network and no script."""

import math
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from faultbridge.effects.tables import cells
from faultbridge.jobs.options import Options
from faultbridge.jobs.results import Range
from faultbridge.jobs.review.run import Review, review_job
from faultbridge.jobs.review.subsystems import MOST_EFFECT_STATES
from faultbridge.jobs.running import in_worker
from faultbridge.measures.importance import Importance
from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.report.drawing import Drawing
from faultbridge.report.heat_map import heat_map
from faultbridge.report.lettering import visible
from faultbridge.report.machine_drawing import draw_machine
from faultbridge.report.sheets import sheets
from faultbridge.report.svg import to_svg
from faultbridge.report.tree_drawing import draw_tree
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_output, write_whole

# How much of each list is shown. The page says so wherever it leaves something out.
MOST = {
    "sheets": 80,
    "instances": 60,
    "machines": 30,
    "rules": 300,
    "ranks": 20,
    "modes": 80,
    "names": 8,
    "lines": 4,
}

_PAGE = 1200  # a picture of this width or height is still legible when it is shrunk to a page
_DRAWN_STATES, _DRAWN_TRANSITIONS = 20, 80
_TIE = 2.5e-7


def report(
    model: PathLike,
    output: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    options: Options | None = None,
) -> Review:
    """Write the page on a tree and its strategy to `output`, an HTML file, and return its figures.

    Without `strategy`, the best one is synthesized. The page has the tree, the strategy, reliability curves against
    the fixed order and the bound, the events that matter most, the effects, the FMEA, and what it was made from.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     report("models/cold_spare.dft", f"{folder}/review.html").verdict
    'optimal'
    """
    check_output(output, FileKind.PAGE, [model, strategy])
    if PurePath(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            "a report is written as .html; a browser prints that to PDF", Place(str(output))
        )
    chosen = options or Options()
    job = review_job(model, strategy, chosen)
    review, text = in_worker(chosen, lambda: (found := job(), page(found)))
    write_whole(output, text)
    return review


def page(review: Review) -> str:
    """The HTML. The same review gives the same text."""
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from faultbridge.report.chart import reliability_chart

    def svg(drawing: Drawing, title: str) -> Markup:
        return Markup(to_svg(drawing, title))

    progress.report("drawing the page")
    environment = Environment(
        loader=PackageLoader("faultbridge.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters |= {"svg": svg, "figure": _figure, "percent": _percent, "counted": _counted}
    environment.globals |= {"most": MOST, "inf": math.inf}
    details = review._details
    return environment.get_template("page.html").render(
        review=review,
        details=details,
        style=Markup((files("faultbridge.report") / "templates" / "page.css").read_text("utf-8")),
        sheets=sheets(details.tree),
        chart=reliability_chart(details.curves, review.strategy is not None),
        ranks=_ranks(details.importance),
        most_effect_states=MOST_EFFECT_STATES,
        draw_tree=draw_tree,
        draw_machine=_machine_for_page,
        heat_map=heat_map,
        fmea_cells=cells,
    )


def _machine_for_page(automaton: Automaton) -> Drawing | None:
    if automaton.states > _DRAWN_STATES or len(automaton.transitions) > _DRAWN_TRANSITIONS:
        return None
    drawing = draw_machine(automaton)
    return drawing if max(drawing.width, drawing.height) <= _PAGE else None


def _ranks(importance: Importance) -> list[tuple[float, list[str]]]:
    """Events of equal importance share a row."""
    ranks: list[tuple[float, list[str]]] = []
    for name, gain in importance.gains:
        if not ranks or abs(ranks[-1][0] - gain) > _TIE:
            ranks.append((gain, []))
        ranks[-1][1].append(name)
    return ranks


def _figure(value: float | Range, digits: int = 6) -> str:
    if isinstance(value, Range):
        return " to ".join(dict.fromkeys(_figure(end, digits) for end in (value.min, value.max)))
    return "infinite" if value == math.inf else f"{value:.{digits}g}"


def _percent(share: float) -> str:
    return f"{100 * share:+,.0f} %" if abs(share) >= 9.995 else f"{100 * share:+.3g} %"


def _counted(things: Any, noun: str) -> str:
    number = things if isinstance(things, int) else len(things)
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
