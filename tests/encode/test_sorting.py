"""Sorting within a command, evaluated on constants."""

import random

import pytest

from faultbridge.encode.expr import const
from faultbridge.encode.sorting import Digit, in_rising_order, packed, run_lengths, unpacked


def values(expressions):
    return [each.value for each in expressions]


@pytest.mark.parametrize("count", [1, 2, 3, 5, 8, 13, 33])
def test_the_network_sorts(count):
    rng = random.Random(count)
    for _ in range(30):
        numbers = [rng.randrange(rng.choice([2, 100])) for _ in range(count)]
        assert values(in_rising_order(list(map(const, numbers)))) == sorted(numbers)


def test_the_first_of_a_run_has_its_length():
    assert values(run_lengths(list(map(const, [4, 4, 4, 5, 7, 7])))) == [3, 0, 0, 1, 2, 0]


def test_digits_are_packed_and_unpacked():
    digits = [Digit(const(True), 2), Digit(const(4), 7), Digit(const(False), 2), Digit(const(2), 3)]
    key = packed(digits)
    assert key.value == ((1 * 7 + 4) * 2 + 0) * 3 + 2
    assert values(unpacked(key, digits)) == [True, 4, False, 2]
