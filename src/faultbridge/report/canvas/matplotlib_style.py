"""The settings under which matplotlib draws, whatever the user's own are."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib

from faultbridge.report.canvas.marks import FAINT, INK

_GRID = "#e1e5ea"

_STYLE: dict[str, Any] = {
    "text.parse_math": False,  # a name with dollar signs is no formula
    "svg.fonttype": "none",  # text stays text, to be searched and copied
    "svg.hashsalt": "faultbridge",  # without it, ids are random
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": _GRID,
    "legend.frameon": False,
}

# matplotlib has one set of settings for the whole process. Two threads that changed and restored
# it at the same time would leave it changed.
_SETTINGS_LOCK = threading.Lock()


@contextmanager
def own_style() -> Iterator[None]:
    """Within this context matplotlib has our settings. Afterwards it has the caller's again."""
    settings: Any = {**matplotlib.rcParamsDefault, **_STYLE}
    del settings["backend"]  # the one setting that `rc_context` does not restore
    with _SETTINGS_LOCK, matplotlib.rc_context(settings), warnings.catch_warnings():
        # In SVG the viewer's fonts step in, and in a bitmap such letters are escaped.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
