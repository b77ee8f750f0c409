"""Sets of small numbers as the bits of one int, so that `&` and `|` work on whole sets at once.

`n` is a member of the set `bits` if `bits >> n & 1`.
"""

from collections.abc import Iterable


def bit_set(numbers: Iterable[int]) -> int:
    """The set of some numbers.

    >>> bin(bit_set([0, 3]))
    '0b1001'
    """
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits


def all_below(count: int) -> int:
    """The set of the numbers from 0 to `count - 1`."""
    return (1 << count) - 1


def members(bits: int) -> list[int]:
    """The numbers in a set, in rising order.

    >>> members(0b1001)
    [0, 3]
    """
    numbers = []
    while bits:
        highest = bits.bit_length() - 1
        numbers.append(highest)
        bits ^= 1 << highest
    numbers.reverse()
    return numbers
