"""The choices that a SLIM model leaves to its reader."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, kw_only=True)
class SlimOptions:
    """How a SLIM model is read.

    Attributes:
        root: The implementation to analyse. It is needed where several are used by no other.
        blocking: Whether the sender of an event waits until a connected receiver is ready.
            If it does not, the event is lost.
        open_inputs: Whether the environment may raise every input event that nothing is
            connected to. Otherwise it raises only those of the root.
        time_step: The interval at which clocks and continuous data are sampled.
            Without it they are refused.
    """

    root: str | None = None
    blocking: bool = True
    open_inputs: bool = False
    time_step: str | float | Fraction | None = None
