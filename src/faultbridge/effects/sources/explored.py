"""What the effect analysis gets from a model of any kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from faultbridge.effects.system import TransitionSystem


class TopFailure(NamedTuple):
    """How likely it is that one fault occurs, or two in their order, and the top fails.

    `probability` counts the top's failure with the last fault or later, and `decisive` only that
    in the very step of the last fault.
    """

    probability: float
    decisive: float


@dataclass(frozen=True)
class FaultProbabilities:
    """The probabilities by the names of the faults, with warnings about them."""

    of_faults: Mapping[tuple[str, ...], TopFailure]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ExploredModel:
    """A model's transition system, with the `assumptions` that it rests on.

    The last two are for fault trees. `probabilities` computes those of up to so many faults in a
    row. A tree that `has_dependencies`, FDEPs or PDEPs, may have far more labels than events.
    """

    system: TransitionSystem
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    probabilities: Callable[[int], FaultProbabilities] | None = None
    has_dependencies: bool = False
