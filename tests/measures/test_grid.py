"""The grids in time and the collocation on them, against closed forms."""

import numpy as np
import pytest

from faultbridge.measures.grid import TimeScales, converged, finer_grids, geometric_grid
from faultbridge.runtime.errors import LimitError


def test_panels_double_and_each_stop_is_a_point():
    grid = geometric_grid(first=0.3, last=3, per_octave=1, stops=[0.7])
    assert grid.borders == (0, 0.25, 0.5, 0.7, 1, 2, 4)
    assert grid.times[[grid.index(0), grid.index(0.7)]] == pytest.approx([0, 0.7])


def test_the_weights_integrate_polynomials_up_to_degree_14():
    """Radau quadrature with s points has the degree 2s - 2."""
    grid = geometric_grid(first=1, last=2, per_octave=1)
    for degree in (0, 1, 14):
        integral = 2 ** (degree + 1) / (degree + 1)
        assert grid.times**degree @ grid.weights == pytest.approx(integral, rel=1e-13)


def test_slow_and_stiff_equations_on_one_grid():
    """With an inflow of rate * 2, y rises from 1 to 2."""
    grid = geometric_grid(first=2**-34, last=2**30, per_octave=2)
    rates = np.array([1e-9, 1, 1e9, 1])
    inflow = np.outer(2 * rates, np.ones(len(grid.times)))
    expected = 2 - np.exp(-np.outer(rates, grid.times))
    assert grid.solve(rates, np.ones(4), inflow) == pytest.approx(expected, rel=1e-8)


def test_the_first_panel_is_shorter_than_every_time_scale():
    scales = [TimeScales(highest_rate=3, end=20), TimeScales(highest_rate=5, end=12)]
    assert next(finer_grids(scales)).borders[1] < 1 / 8
    assert next(finer_grids(scales, stops=[0, 1e-6, 5])).borders[1] < 1e-6


def test_the_finer_of_the_first_two_grids_that_agree_counts():
    values = iter([1.0, 2.0, 2.00001, 2.0000101, 3.0])
    grids = finer_grids([TimeScales(highest_rate=1, end=60)])
    assert converged(lambda _: np.array([next(values)]), grids) == [2.0000101]


def test_grids_that_never_agree_are_an_error():
    grids = finer_grids([TimeScales(highest_rate=1, end=1)])
    with pytest.raises(LimitError, match="relative accuracy of 1e-07"):
        converged(lambda grid: np.array([1e-50 * len(grid.times)]), grids)
