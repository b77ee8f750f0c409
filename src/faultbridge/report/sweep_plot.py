"""Saving the plot of a sweep. The drawing itself is in `plots`."""

import os
from collections.abc import Iterable
from pathlib import PurePath

from faultbridge.jobs.sweep.result import SweepResult
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_output, write_whole


def check_plot_path(
    path: PathLike, besides: PathLike | None = None, inputs: Iterable[object] = ()
) -> None:
    """Refuse a path for the plot, before the sweep that fills it.

    It must not be the sweep's table `besides`, one of its `inputs`, or another kind of file.
    """
    if _format_of(path) not in ("png", "svg"):
        raise InputError("a plot's name ends in .png or .svg", Place(str(path)))
    if besides is not None and os.path.realpath(path) == os.path.realpath(besides):
        raise InputError("the plot and the table need different names", Place(str(path)))
    check_output(path, FileKind.PICTURE, inputs)


def plot_sweep(result: SweepResult, path: PathLike) -> None:
    """Draw the MTTFs of a sweep and where its strategy changes, as PNG or SVG by the path's ending.

    One param that varies gives curves, two give a map, and anything else a dot for each row.
    """
    models = {row.model for row in result.rows}
    check_plot_path(path, inputs=models)
    from faultbridge.report.plots.sweep import sweep_picture

    write_whole(path, sweep_picture(result, _format_of(path)))


def _format_of(path: PathLike) -> str:
    return PurePath(path).suffix.lower().removeprefix(".")
