"""What every source gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from faultbridge.effects.system import TransitionSystem

# For one fault, or two in their order: the probability that the top fails with or after them, and that it fails with.
Shares = Mapping[tuple[str, ...], tuple[float, float]]


@dataclass(frozen=True)
class Loaded:
    """A model's transition system. Where it has probabilities, `shares` gives them up to an order, with warnings."""

    system: TransitionSystem
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    shares: Callable[[int], tuple[Shares, list[str]]] | None = None
