"""Gates whose inputs are independent of each other. They need no decision diagram."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from faultbridge.measures.arithmetic import FAILED, WORKS, Arithmetic
from faultbridge.measures.grid import Floats

# From the number of an input to an array with a row for each of its patterns.
RowsOfInput = Callable[[int], Floats]


@dataclass(frozen=True)
class Vote:
    """A gate that has failed once `threshold` of its `inputs` have: k-of-n, and so AND and OR."""

    threshold: int
    inputs: tuple[int, ...]

    @property
    def rows_needed(self) -> int:
        """How many rows of figures an evaluation holds at once."""
        return min(self.threshold, self._enough_to_work)

    def evaluate(self, rows_of: RowsOfInput, width: int, arithmetic: Arithmetic) -> Floats:
        """The rows `WORKS` and `FAILED`. Whichever takes fewer inputs to decide is counted."""
        if self.threshold <= self._enough_to_work:
            counted, needed = FAILED, self.threshold
        else:
            counted, needed = WORKS, self._enough_to_work
        either, both, impossible, certain = arithmetic
        # Row c is the case that exactly c inputs so far are counted, and the last that enough are.
        by_count = np.full((needed + 1, width), impossible)
        by_count[0] = certain
        for seen, number in enumerate(self.inputs, 1):
            rows = rows_of(number)
            undecided = by_count[: min(seen, needed)]
            one_more = both(undecided, rows[counted])
            both(undecided, rows[1 - counted], out=undecided)
            next_counts = by_count[1 : len(undecided) + 1]
            either(next_counts, one_more, out=next_counts)
        result = np.empty((2, width))
        result[counted] = by_count[needed]
        result[1 - counted] = either.reduce(by_count[:needed])
        return result

    @property
    def _enough_to_work(self) -> int:
        return len(self.inputs) - self.threshold + 1
