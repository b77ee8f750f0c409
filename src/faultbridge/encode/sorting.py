"""Sorting within one command: records are packed into integers for a sorting network."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultbridge.encode.expr import ONE, ZERO, Expr, binary, const, equals, floor, ite, total

# Storm computes with doubles, which hold whole numbers exactly up to this.
LARGEST_KEY = 2**52


class Digit(NamedTuple):
    """A Boolean, or a whole number from 0 to below the `radix`."""

    value: Expr
    radix: int


def packed(digits: Sequence[Digit]) -> Expr:
    """The number with these digits, the most significant first."""
    terms = []
    place = 1
    for value, radix in reversed(digits):
        if value.type == "bool":
            terms.append(ite(value, const(place), ZERO))
        else:
            terms.append(binary("*", value, const(place)))
        place *= radix
    return total(terms)


def unpacked(key: Expr, like: Sequence[Digit]) -> list[Expr]:
    """The digits of a number that was packed from digits `like` these."""
    values = []
    place = 1
    for value, radix in reversed(like):
        shifted = key if place == 1 else floor(binary("/", key, const(place)))
        digit = binary("mod", shifted, const(radix))
        values.append(equals(digit, 1) if value.type == "bool" else digit)
        place *= radix
    return values[::-1]


def in_rising_order(keys: Sequence[Expr]) -> list[Expr]:
    """The least of the keys, the second least, and so on."""
    result = list(keys)
    for left, right in _comparisons(len(keys)):
        pair = result[left], result[right]
        result[left], result[right] = binary("min", *pair), binary("max", *pair)
    return result


def run_lengths(keys: Sequence[Expr]) -> list[Expr]:
    """For the first of each run of equal neighbours that run's length, and 0 for the others."""
    equals_next = [binary("=", one, other) for one, other in zip(keys, keys[1:])]
    lengths = [ONE]
    for is_equal in reversed(equals_next):
        lengths.append(ite(is_equal, binary("+", lengths[-1], ONE), ONE))
    first, *others = reversed(lengths)
    return [first, *(ite(is_equal, ZERO, length) for is_equal, length in zip(equals_next, others))]


def _comparisons(count: int) -> Iterator[tuple[int, int]]:
    """The pairs of positions that Batcher's odd-even merge sort compares, in turn."""
    merged = 1
    while merged < count:
        distance = merged
        while distance:
            for start in range(distance % merged, count - distance, 2 * distance):
                for left in range(start, min(start + distance, count - distance)):
                    if left // (2 * merged) == (left + distance) // (2 * merged):
                        yield left, left + distance
            distance //= 2
        merged *= 2
