"""A review as HTML. The words of the page are in `templates`; this is what fills them in."""

import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from faultbridge.jobs.review.result import Review
from faultbridge.jobs.review.subsystems import MAX_EFFECT_EVENTS, MAX_EFFECT_STATES
from faultbridge.jobs.strategy_rules import gain_text
from faultbridge.recovery.automaton import Automaton
from faultbridge.report import numbers
from faultbridge.report.canvas.lettering import shortened
from faultbridge.report.canvas.marks import Drawing
from faultbridge.report.canvas.svg import to_svg
from faultbridge.report.diagrams.machines import draw_machine
from faultbridge.report.diagrams.sheets import sheets
from faultbridge.report.diagrams.tree import draw_tree
from faultbridge.report.plots.reliability import reliability_svg
from faultbridge.report.tables.fmea import MAX_FAILURE_MODES, fmea_table
from faultbridge.report.tables.heat_map import heat_map
from faultbridge.report.tables.instances import instance_tables
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.text import counted, printable

_MAX_DRAWN_STATES = 20
_MAX_DRAWN_TRANSITIONS = 80
_MAX_DRAWN_SIDE = 1200  # a drawing of this width or height is still legible when shrunk to a page


@dataclass(frozen=True)
class PageLimits:
    """How much of each list the page shows. It says so wherever it leaves something out."""

    sheets: int = 80
    machines: int = 30
    instances: int = 60  # of one sheet or machine
    rules: int = 300  # of one machine
    ranks: int = 20
    names: int = 8  # in a table's cell or a caption
    names_in_text: int = 30
    failure_modes: int = MAX_FAILURE_MODES
    effect_states: int = MAX_EFFECT_STATES
    effect_events: int = MAX_EFFECT_EVENTS


def page_html(review: Review) -> str:
    """The whole page. The same review gives the same text."""
    details = review._details
    has_strategy = review.strategy is not None
    style_sheet = files("faultbridge.report") / "templates" / "page.css"
    template = _environment().get_template("page.html")
    return template.render(
        review=review,
        details=details,
        time_unit=review.time_unit,
        style_sheet=Markup(style_sheet.read_text("utf-8")),
        sheets=sheets(details.tree, review.time_unit),
        reliability_plot=Markup(reliability_svg(details.curves, has_strategy, review.time_unit)),
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("faultbridge.report"),
        autoescape=True,
        finalize=_without_control_characters,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        counted=counted,
        gain=gain_text,
        number=numbers.number_text,
        percent=numbers.percent_text,
        time=numbers.time_text,
        shortened=shortened,
        svg=_svg,
    )
    environment.globals.update(
        infinity=math.inf,
        limits=PageLimits(),
        draw_machine=_machine_if_it_fits,
        draw_tree=draw_tree,
        fmea_table=fmea_table,
        heat_map=heat_map,
        instance_tables=instance_tables,
    )
    return environment


def _without_control_characters(value: object) -> object:
    """Every value that a template prints passes through here. `Markup` is our own HTML."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return printable(value)
    return value


def _svg(drawing: Drawing, title: str) -> Markup:
    return Markup(to_svg(drawing, title))


def _machine_if_it_fits(automaton: Automaton) -> Drawing | None:
    if automaton.states > _MAX_DRAWN_STATES or len(automaton.transitions) > _MAX_DRAWN_TRANSITIONS:
        return None
    try:
        drawing = draw_machine(automaton)
    except LimitError:  # its guards are very long
        return None
    return drawing if max(drawing.width, drawing.height) <= _MAX_DRAWN_SIDE else None
