"""Confidence intervals, against the equations that define them."""

import math

import pytest

from faultbridge.measures.confidence import bernstein_margin, mean_interval, wilson_interval

Z = 1.959964  # the normal distribution's quantile for 95 %, from a table


@pytest.mark.parametrize("failures", [0, 1, 7, 20])
def test_at_each_end_of_wilsons_interval_the_score_is_z(failures):
    fraction, low, high = wilson_interval(failures, runs=20)
    assert fraction == failures / 20
    assert low <= fraction <= high
    assert low < high
    for end in (low, high):
        assert abs(fraction - end) == pytest.approx(Z * math.sqrt(end * (1 - end) / 20))


def test_the_interval_of_a_mean_has_no_negative_life():
    """Both samples have a standard error of 1."""
    assert mean_interval([9, 11]) == pytest.approx((10, 10 - Z, 10 + Z))
    assert mean_interval([0, 2]) == pytest.approx((1, 0, 1 + Z))
    assert mean_interval([1, math.inf]) == (math.inf, math.inf, math.inf)


@pytest.mark.parametrize("probability", [0, 0.01, 0.5, 0.9])
def test_the_margin_meets_bernsteins_inequality_with_little_to_spare(probability):
    def bound(margin):
        variance = probability * (1 - probability)
        return 2 * math.exp(-2000 * margin**2 / (2 * variance + 2 * margin / 3))

    margin = bernstein_margin(probability, runs=2000, false_alarm=1e-6)
    assert bound(margin) <= 1e-6 * (1 + 1e-9)
    assert bound(0.85 * margin) > 1e-6
