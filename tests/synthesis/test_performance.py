"""The order in which strategies are better."""

import math
from fractions import Fraction

import pytest

from faultbridge.synthesis.performance import Performance

INF = math.inf


@pytest.mark.parametrize(
    ("own", "other", "tolerance", "expected"),
    [
        (Performance(2), Performance(2), 0, True),
        (Performance(1.9), Performance(2), 0, False),
        (Performance(1.9), Performance(2), 0.06, True),
        (Performance(1.9), Performance(2), 0.04, False),
        (Performance(INF, 0.9), Performance(2), 0, True),
        (Performance(1e300), Performance(INF, 0.9), 0.5, False),
        (Performance(INF, 0.5), Performance(INF, 0.5), 0, True),
        (Performance(INF, 0.525), Performance(INF, 0.5), 0.06, True),
        (Performance(INF, 0.525), Performance(INF, 0.5), 0.04, False),
    ],
)
def test_reaches(own, other, tolerance, expected):
    assert own.reaches(other, tolerance) is expected


def test_fractions_are_compared_exactly():
    """The float nearest to 1/10 is greater than 1/10."""
    tenth = Performance(Fraction(1, 10))
    assert tenth.reaches(tenth, 0.0)
