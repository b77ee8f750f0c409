"""How good a strategy is: the objective of the synthesis."""

import math
from dataclasses import dataclass

from faultbridge.measures.lifetime import Lifetime
from faultbridge.storm.matrix import Number


@dataclass(frozen=True)
class Performance:
    """The MTTF and the probability of ever failing: of one strategy, or as a bound on all.

    A greater MTTF is better. Between infinite ones, the smaller probability is better. For a
    mission there is the `unreliability` at its end too, and then only that counts.
    """

    mttf: Number
    failure_probability: Number = 1.0
    unreliability: float | None = None

    @staticmethod
    def of(lifetime: Lifetime, mission_time: float | None = None) -> "Performance":
        """The best that a lifetime allows."""
        unreliability = None if mission_time is None else lifetime.unreliability([mission_time])[0]
        return Performance(lifetime.mttf(), lifetime.failure_probability(), unreliability)

    def figure_against(self, other: "Performance") -> float:
        """The figure that decides between this and `other`."""
        if self.unreliability is not None:
            return self.unreliability
        return float(self.failure_probability if self.mttf == other.mttf else self.mttf)

    def reaches(self, other: "Performance", tolerance: float = 0) -> bool:
        """Whether this is at least as good as `other`, but for a relative `tolerance`.

        >>> Performance(0.99).reaches(Performance(1.0), tolerance=0.02)
        True
        >>> Performance(math.inf, 0.5).reaches(Performance(math.inf, 0.25))
        False
        """
        margin = tolerance or 0  # an integer, so that fractions are compared exactly
        if self.unreliability is not None and other.unreliability is not None:
            return self.unreliability <= other.unreliability * (1 + margin)
        if other.mttf < math.inf:
            return self.mttf >= other.mttf * (1 - margin)
        if self.mttf < math.inf:
            return False
        return self.failure_probability <= other.failure_probability * (1 + margin)
