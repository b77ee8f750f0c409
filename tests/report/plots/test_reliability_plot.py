"""What the plot of the reliability shows."""

import matplotlib
import pytest

from faultbridge.jobs.results import Range
from faultbridge.jobs.review.curves import UnreliabilityCurves
from faultbridge.report.plots.reliability import reliability_figure, reliability_svg

TIMES = (0, 1, 2)


def curves(reviewed, fixed_order, lower_bound=None):
    reviewed = tuple(map(Range, reviewed, reviewed))
    fixed_order = tuple(map(Range, fixed_order, fixed_order))
    return UnreliabilityCurves(TIMES, reviewed, fixed_order, lower_bound)


def plotted(axes):
    return [pytest.approx(list(line.get_ydata()), rel=1e-9, abs=0) for line in axes.lines]


def test_the_reliability_and_the_gain_over_the_fixed_order():
    given = curves([0, 0.25, 0.5], [0, 0.5, 0.875], lower_bound=(0, 0.125, 0.5))
    levels, gains = reliability_figure(given, has_strategy=True, time_unit=None).axes
    assert [line.get_label() for line in levels.lines] == ["strategy", "fixed order", "bound"]
    assert plotted(levels) == [[1, 0.75, 0.5], [1, 0.5, 0.125], [1, 0.875, 0.5]]
    assert plotted(gains) == [[0, 0.25, 0.375], [0, 0, 0], [0, 0.375, 0.375]]


def test_tiny_probabilities_are_plotted_as_unreliability_and_keep_their_digits():
    given = curves([0, 1e-20, 2e-20], [0, 2e-20, 4e-20])
    levels, gains = reliability_figure(given, has_strategy=True, time_unit=None).axes
    assert levels.get_title("left") == "Unreliability"
    assert plotted(levels) == [[0, 1e-20, 2e-20], [0, 2e-20, 4e-20]]
    assert plotted(gains) == [[0, 1e-20, 2e-20], [0, 0, 0]]
    assert 4e-20 < levels.get_ylim()[1] < 5e-20


def test_rounding_errors_get_no_panel():
    given = curves([0, 0.5, 0.9], [0, 0.5 + 1e-13, 0.9])
    assert len(reliability_figure(given, has_strategy=True, time_unit=None).axes) == 1


def test_the_best_and_the_worst_order_of_dependents():
    ranges = (Range(0, 0), Range(0.25, 0.5), Range(0.5, 1))
    given = UnreliabilityCurves(TIMES, ranges, ranges, None)
    levels, _ = reliability_figure(given, has_strategy=False, time_unit=None).axes
    assert [line.get_label() for line in levels.lines] == [
        "best order of dependents",
        "worst order",
    ]
    assert plotted(levels) == [[1, 0.75, 0.5], [1, 0.5, 0]]


def test_the_users_matplotlib_settings_neither_count_nor_change():
    given = curves([0, 0.5, 0.9], [0, 0.5, 0.9])
    usual = reliability_svg(given, has_strategy=False, time_unit=None)
    settings = {"font.size": 30, "axes.facecolor": "red", "svg.fonttype": "path"}
    with matplotlib.rc_context(settings):
        assert reliability_svg(given, has_strategy=False, time_unit=None) == usual
        assert {key: matplotlib.rcParams[key] for key in settings} == settings
