"""How the figures of independent blocks are combined: as probabilities, or as counts of failures.

A block has a row of figures for each *pattern* that its outputs can show.
"""

from typing import NamedTuple

import numpy as np

Outputs = tuple[str, ...]  # the nodes of a block that the static top looks at
Pattern = tuple[bool, ...]  # for each output of a block, whether it has failed

# The numbers of the two patterns of a single output, and of a diagram's two terminal nodes.
WORKS = 0
FAILED = 1
SINGLE_OUTPUT: list[Pattern] = [(False,), (True,)]


class Arithmetic(NamedTuple):
    """The figure for `either` of two exclusive cases, and for `both` of two independent ones."""

    either: np.ufunc
    both: np.ufunc
    impossible: float
    certain: float


# Nothing is ever subtracted, so tiny probabilities keep their digits.
PROBABILITIES = Arithmetic(either=np.add, both=np.multiply, impossible=0.0, certain=1.0)
FEWEST_FAILURES = Arithmetic(either=np.minimum, both=np.add, impossible=np.inf, certain=0.0)
