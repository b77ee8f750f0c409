"""A drawing as PNG. Graphviz's renderer would need fonts on the machine; matplotlib's has one."""

import io
import math
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.image import imsave
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from faultbridge.report.canvas.lettering import font_file
from faultbridge.report.canvas.marks import (
    INK,
    PAPER,
    Bezier,
    Circle,
    Drawing,
    Mark,
    Outline,
    Point,
    TextLine,
    rectangle,
)
from faultbridge.report.canvas.matplotlib_style import own_style
from faultbridge.runtime.errors import LimitError

_DOTS_PER_PIXEL = 2
_MAX_DOTS_A_SIDE = 65_000
_MAX_DOTS = 60_000_000
_POINTS_PER_INCH = 72  # matplotlib's unit of font sizes and line widths stands for our pixel
_CSS_PIXELS_PER_INCH = 96


def to_png(drawing: Drawing) -> bytes:
    """The bytes of the PNG file. A `LimitError` says that it would be too large."""
    scale = _dots_per_pixel(drawing)
    # The bitmap is rounded up to whole dots, and the background has to reach its edge.
    background = rectangle(Point(0, 0), drawing.width + 1, drawing.height + 1, PAPER, rim=PAPER)
    with own_style():
        bitmap = _Bitmap(drawing, scale)
        for mark in [background, *drawing.marks]:
            bitmap.draw(mark)
        return bitmap.to_png()


def _dots_per_pixel(drawing: Drawing) -> float:
    """Two, or fewer for a large drawing. With less than one, the text could not be read."""
    limit_by_side = _MAX_DOTS_A_SIDE / max(drawing.width, drawing.height)
    limit_by_area = math.sqrt(_MAX_DOTS / (drawing.width * drawing.height))
    scale = min(_DOTS_PER_PIXEL, limit_by_side, limit_by_area)
    if scale < 1:
        size = f"{drawing.width:,.0f} by {drawing.height:,.0f} pixels"
        raise LimitError(f"a PNG of {size} is too large; write SVG instead")
    return scale


class _Bitmap:
    """A canvas of matplotlib's that takes marks, with `scale` dots for each pixel of a drawing."""

    def __init__(self, drawing: Drawing, scale: float) -> None:
        width = math.ceil(drawing.width * scale)
        height = math.ceil(drawing.height * scale)
        dpi = _POINTS_PER_INCH * scale
        self._scale = scale
        self._renderer: Any = RendererAgg(width, height, dpi)  # type: ignore[no-untyped-call]
        # For shapes, though not for text, the renderer's y runs upwards.
        self._to_dots = Affine2D().scale(scale, -scale).translate(0, height)

    def draw(self, mark: Mark) -> None:
        if isinstance(mark, TextLine):
            self._draw_text(mark)
        elif isinstance(mark, Circle):
            self._draw_path(Path.circle(mark.centre, mark.radius), INK, mark.fill)
        else:
            self._draw_path(_path_of(mark), mark.colour, mark.fill, mark.dashes)

    def to_png(self) -> bytes:
        file = io.BytesIO()
        imsave(
            file,
            self._renderer.buffer_rgba(),
            format="png",
            origin="upper",
            dpi=_CSS_PIXELS_PER_INCH * self._scale,
            metadata={"Software": "faultbridge"},
        )
        return file.getvalue()

    def _draw_text(self, line: TextLine) -> None:
        font = FontProperties(fname=font_file(), size=line.size)
        pen = self._renderer.new_gc()
        pen.set_foreground(line.colour)
        left = line.at.x * self._scale
        if line.anchor == "middle":
            width, _, _ = self._renderer.get_text_width_height_descent(line.text, font, False)
            left -= width / 2
        self._renderer.draw_text(pen, left, line.baseline * self._scale, line.text, font, angle=0)

    def _draw_path(
        self, path: Path, colour: str, fill: str | None, dashes: tuple[float, ...] = ()
    ) -> None:
        pen = self._renderer.new_gc()
        pen.set_foreground(colour)
        pen.set_dashes(0, dashes or None)
        face = None if fill is None else to_rgba(fill)
        self._renderer.draw_path(pen, path, self._to_dots, face)


def _path_of(outline: Outline) -> Path:
    points = [outline.start]
    codes = [Path.MOVETO]
    for segment in outline.segments:
        if isinstance(segment, Bezier):
            points.extend(segment)
            codes.extend([Path.CURVE4] * len(segment))
        else:
            points.append(segment)
            codes.append(Path.LINETO)
    if outline.fill:
        points.append(outline.start)
        codes.append(Path.CLOSEPOLY)
    return Path(points, codes)
