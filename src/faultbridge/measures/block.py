"""What the static top needs of a piece of the tree that is independent of all others."""

from enum import IntEnum
from typing import Protocol

from faultbridge.measures.arithmetic import Pattern
from faultbridge.measures.grid import Floats, Grid, TimeScales
from faultbridge.storm.matrix import Goal


class Cost(IntEnum):
    """What it takes to get a block's probabilities. The dearest block decides how to integrate."""

    CLOSED_FORM = 0
    ON_A_GRID = 1  # a whole grid of times costs no more than its last time
    EACH_TIME = 2  # every time is an integral of its own


class Block(Protocol):
    """A piece of the tree that is stochastically independent of all others.

    The static top sees only its pattern: which of its outputs have failed. Each array has a row for
    each of the `patterns`. Where choices are open, the goal "max" resolves them for the longest
    life, and "min" for the shortest.
    """

    @property
    def patterns(self) -> list[Pattern]:
        """The patterns that it can show."""

    @property
    def is_determined(self) -> bool:
        """Whether the goal makes no difference."""

    @property
    def margin(self) -> float:
        """How roughly its curves may be integrated, relatively. It is 0 unless they are bounds."""

    @property
    def cost(self) -> Cost:
        """Whether `curves` or `at` is the cheaper way to its probabilities."""

    @property
    def time_scales(self) -> TimeScales:
        """How fast and for how long its curves change."""

    def curves(self, grid: Grid, goal: Goal) -> Floats:
        """The probability of each pattern over time, as exact as the grid is fine."""

    def at(self, times: Floats, goal: Goal) -> Floats:
        """The probability of each pattern at these times."""

    def final(self, goal: Goal) -> Floats:
        """The probability of each pattern in the long run."""

    def fewest_failures(self) -> Floats:
        """For each pattern, the fewest spontaneous failures that lead to it, or infinity."""
