"""The plot of a sweep."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest

from faultbridge.jobs.sweep.result import SweepResult, SweepRow
from faultbridge.report.plots.sweep import sweep_figure
from faultbridge.report.sweep_plot import check_plot_path, plot_sweep
from faultbridge.runtime.errors import InputError


def row(mttf, model="tree.dft", changes=(), **params):
    values = {name: Fraction(value) for name, value in params.items()}
    return SweepRow(model, values, measures={"mttf": mttf}, strategy_changes=changes)


def result_of(*rows, time_unit=None):
    return SweepResult(rows=rows, reused=0, warnings=(), time_unit=time_unit)


def svg_texts(path):
    elements = ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")
    return [element.text for element in elements]


def test_a_curve_has_a_band_from_the_value_before_a_change():
    result = result_of(row(5, x=1), row(6, x=10), row(7, x=100, changes=("x",)))
    (axes,) = sweep_figure(result).axes
    (curve,) = axes.lines
    (band,) = axes.patches
    corners = band.get_patch_transform().transform(band.get_path().vertices)
    assert curve.get_xydata().tolist() == [[1, 5], [10, 6], [100, 7]]
    assert {x for x, _ in corners} == {10, 100}
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")


def test_a_map_has_each_mttf_in_its_cell_and_a_border_before_a_change():
    result = result_of(
        row(11, x=1, y=10),
        row(12, x=1, y=20),
        row(13, x=1, y=30, changes=("y",)),
        row(21, x=2, y=10, changes=("x",)),
        row(22, x=2, y=20),
        row(23, x=2, y=30),
    )
    axes, _colour_bar = sweep_figure(result).axes
    cells, borders = axes.collections
    assert cells.get_array().tolist() == [[11, 21], [12, 22], [13, 23]]
    assert [border.tolist() for border in borders.get_segments()] == [
        [[0.5, 25], [1.5, 25]],
        [[1.5, 5], [1.5, 15]],
    ]


def test_every_kind_of_plot_names_the_unit_of_the_mttf():
    (dots,) = sweep_figure(result_of(row(1), time_unit="h")).axes
    assert dots.get_xlabel() == "MTTF (h)"
    (curves,) = sweep_figure(result_of(row(1, x=1), row(2, x=2), time_unit="h")).axes
    assert curves.get_ylabel() == "MTTF (h)"
    two_params = result_of(row(1, x=1, y=1), row(2, x=2, y=2), time_unit="h")
    _map, colour_bar = sweep_figure(two_params).axes
    assert colour_bar.get_ylabel().startswith("MTTF (h)")


def test_names_are_neither_formulas_nor_raw(tmp_path):
    path = tmp_path / "plot.svg"
    plot_sweep(result_of(row(1, "$\\a<b>$電.dft"), row(2, "a\u202eb\x1b.dft")), path)
    assert set(svg_texts(path)) >= {"$\\a<b>$電.dft", r"a\u202eb\x1b.dft"}


def test_a_sweep_in_which_every_job_failed_is_plotted(tmp_path):
    path = tmp_path / "plot.svg"
    plot_sweep(result_of(SweepRow("tree.dft", {}, error="bad")), path)
    assert "the job failed" in svg_texts(path)


def test_a_plot_overwrites_neither_an_input_nor_another_kind_of_file(write):
    model = write("toplevel A; A lambda=1;", "tree.svg")
    with pytest.raises(InputError, match="it is an input"):
        check_plot_path(model, inputs=[model])
    with pytest.raises(InputError, match="it is an input"):
        plot_sweep(result_of(row(1, str(model))), model)
    assert model.read_text() == "toplevel A; A lambda=1;"

    recovery_file = write('{"format": "faultbridge-recovery"}', "strategy.png")
    with pytest.raises(InputError, match="it holds a recovery file"):
        plot_sweep(result_of(row(1)), recovery_file)
