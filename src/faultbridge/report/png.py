"""A drawing as PNG. Graphviz's own renderer would need fonts on the machine; matplotlib's has one."""

import io
import math
from typing import Any

from matplotlib import rc_context, rcParamsDefault
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.image import imsave
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from faultbridge.report.drawing import INK, PAPER, Circle, Drawing, Path, Text, box
from faultbridge.report.lettering import font_file
from faultbridge.runtime.errors import LimitError

_LONGEST_SIDE = 65_000
_MOST_PIXELS = 60_000_000


def to_png(drawing: Drawing) -> bytes:
    """Two dots a pixel, or fewer for a large drawing, but never so few that the text cannot be read."""
    width, height = drawing.width, drawing.height
    scale = min(2, _LONGEST_SIDE / max(width, height), math.sqrt(_MOST_PIXELS / (width * height)))
    if scale < 1:
        raise LimitError(
            f"a PNG of {width:,.0f} by {height:,.0f} pixels is too large; write SVG instead"
        )
    dots = math.ceil(width * scale), math.ceil(height * scale)
    renderer: Any = RendererAgg(*dots, 72 * scale)  # type: ignore[no-untyped-call]
    upright = Affine2D().scale(scale, -scale).translate(0, dots[1])
    # A user's matplotlibrc must not change the picture.
    defaults = {
        key: value
        for key, value in rcParamsDefault.items()
        if key.startswith(("text.", "path.", "font."))
    }
    with rc_context(defaults):
        for mark in [box(-9, -9, width + 18, height + 18, PAPER), *drawing.marks]:
            if isinstance(mark, Text):
                _write(renderer, mark, scale)
            else:
                _draw(renderer, mark, upright)
    data = io.BytesIO()
    imsave(
        data,
        renderer.buffer_rgba(),
        format="png",
        origin="upper",
        dpi=96 * scale,
        metadata={"Software": "faultbridge"},
    )
    return data.getvalue()


def _write(renderer: Any, text: Text, scale: float) -> None:
    font, pen = FontProperties(fname=font_file(), size=text.size), renderer.new_gc()
    pen.set_foreground(text.colour)
    width = renderer.get_text_width_height_descent(text.text, font, ismath=False)[0]
    renderer.draw_text(
        pen, text.at[0] * scale - text.align * width, text.baseline * scale, text.text, font, 0
    )


def _draw(renderer: Any, mark: Path | Circle, upright: Affine2D) -> None:
    pen = renderer.new_gc()
    if isinstance(mark, Circle):
        pen.set_foreground(INK)
        outline = Outline.circle(mark.at, mark.radius)
    else:
        pen.set_foreground(mark.stroke)
        pen.set_linewidth(mark.width)
        pen.set_dashes(0, mark.dashes or None)
        points = [mark.start, *(point for step in mark.steps for point in step)]
        codes = [
            Outline.LINETO if len(step) == 1 else Outline.CURVE4
            for step in mark.steps
            for _ in step
        ]
        closing = [Outline.CLOSEPOLY] if mark.fill else []
        outline = Outline(points + points[: len(closing)], [Outline.MOVETO, *codes, *closing])
    renderer.draw_path(pen, outline, upright, to_rgba(mark.fill) if mark.fill else None)
