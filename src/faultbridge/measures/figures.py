"""The figures that are asked of a tree, and what is known of them while they are not exact."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Measure(NamedTuple):
    """One figure of a lifetime. Only an unreliability has a `time`."""

    name: Literal["mttf", "unreliability", "failure_probability", "fault_tolerance"]
    time: float = 0.0


MTTF = Measure("mttf")
FAILURE_PROBABILITY = Measure("failure_probability")
FAULT_TOLERANCE = Measure("fault_tolerance")


class Enclosure(NamedTuple):
    """Two numbers between which a figure is guaranteed to lie."""

    low: float
    high: float

    @property
    def width(self) -> float:
        """The distance between the two, as a fraction of the greater."""
        if self.low >= self.high:
            return 0.0
        return 1.0 if self.high == math.inf else 1 - self.low / self.high

    def narrowed(self, other: "Enclosure") -> "Enclosure":
        """What both enclose. Only rounding can make them miss each other."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Enclosure(min(low, high), max(low, high))

    def nearest(self, value: float) -> float:
        """The number within that is nearest to a value."""
        return min(max(value, self.low), self.high)


Enclosures = dict[Measure, Enclosure]


@dataclass(frozen=True)
class Question:
    """The measures that are wanted, and how close their bounds have to be, relatively."""

    measures: tuple[Measure, ...]
    precision: float

    def still_open(self, known: Enclosures) -> list[Measure]:
        """The measures whose bounds are too wide.

        The probability of ever failing counts only once the MTTF is known to be infinite.
        """
        lives_for_ever = MTTF in known and known[MTTF].low == math.inf
        return [
            measure
            for measure in self.measures
            if measure != FAILURE_PROBABILITY or lives_for_ever
            if measure not in known or known[measure].width > self.precision
        ]


def as_count(failures: float) -> float:
    """A number of failures as an integer, unless it is infinite."""
    return math.inf if failures == math.inf else int(failures)


def narrow(known: Enclosures, found: Enclosures) -> None:
    """Add some newly found bounds to the known ones."""
    for measure, enclosure in found.items():
        known[measure] = known.get(measure, enclosure).narrowed(enclosure)
