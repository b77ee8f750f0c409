"""Sets of labels as bits, so that one array operation works on a set for each of many states."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from faultbridge.effects.arrays import Flags, Numbers

Bits = NDArray[np.uint64]  # one set is a row of words; many sets are a row each

NO_LABEL = -1

_WORD_BITS = 64
_ONE = np.uint64(1)


class LabelSets:
    """The sets that can be made of some of a system's labels. All other labels are ignored.

    The bits are in the order of the labels. `|` is union, `&` intersection and `& ~` difference.
    """

    def __init__(self, has_bit: Flags) -> None:
        self._has_bit = has_bit
        self._label_of_bit = np.flatnonzero(has_bit)
        self._bit_of_label = np.cumsum(has_bit) - 1
        self._words = len(self._label_of_bit) // _WORD_BITS + 1

    def empty(self) -> Bits:
        """The empty set."""
        return np.zeros(self._words, dtype=np.uint64)

    def many_empty(self, count: int) -> Bits:
        """So many empty sets."""
        return np.zeros((count, self._words), dtype=np.uint64)

    def of(self, labels: Iterable[int]) -> Bits:
        """The set of some labels."""
        is_member = np.zeros(len(self._has_bit), dtype=bool)
        is_member[list(labels)] = True
        return self.where(is_member)

    def where(self, is_member: Flags) -> Bits:
        """The set of the labels whose flag is true."""
        bits = np.zeros(self._words * _WORD_BITS, dtype=bool)
        bits[: len(self._label_of_bit)] = is_member[self._has_bit]
        return np.packbits(bits, bitorder="little").view("<u8")

    def grouped(self, groups: Numbers, labels: Numbers, group_count: int) -> Bits:
        """A set for each group, given a row for each group and each label in it."""
        counts = self._has_bit[labels]
        word, bit = np.divmod(self._bit_of_label[labels[counts]], _WORD_BITS)
        sets = self.many_empty(group_count)
        np.bitwise_or.at(sets, (groups[counts], word), _ONE << bit.astype(np.uint64))
        return sets

    def members(self, bits: Bits) -> list[int]:
        """The labels in a set, in their order."""
        flags = np.unpackbits(bits.astype("<u8").view(np.uint8), bitorder="little")
        members: list[int] = self._label_of_bit[np.flatnonzero(flags)].tolist()
        return members

    def contain(self, sets: Bits, label: int) -> Flags:
        """For each of many sets, whether a label that has a bit is in it."""
        word, bit = divmod(int(self._bit_of_label[label]), _WORD_BITS)
        contain: Flags = (sets[:, word] & np.uint64(1 << bit)) != 0
        return contain

    def lowest(self, sets: Bits) -> Numbers:
        """The first label in each of many sets, or `NO_LABEL`."""
        word_number = np.argmax(sets != 0, axis=1)
        word = sets[np.arange(len(sets)), word_number]
        up_to_lowest_bit = word ^ (word - _ONE)
        bit = _WORD_BITS * word_number + np.bitwise_count(up_to_lowest_bit) - 1
        return np.where(word != 0, self._label_of_bit.take(bit, mode="clip"), NO_LABEL)


def union(sets: Bits) -> Bits:
    """The union of many sets."""
    result: Bits = np.bitwise_or.reduce(sets)
    return result


def are_filled(sets: Bits) -> Flags:
    """For each of many sets, whether it has a member."""
    return np.asarray(sets.any(axis=1))
