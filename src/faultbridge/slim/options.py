"""The choices that a SLIM model leaves to its reader."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True, kw_only=True)
class SlimOptions:
    """How a SLIM model is read.

    `root` names the implementation to instantiate, where several are instantiated by no other.
    With `blocking`, a sender waits until a connected receiver is ready; without, the event is lost.
    With `open_inputs`, the environment may raise every input event that nothing is connected to, not only the root's.
    `time_step` samples clocks and continuous data at this interval; without it they are refused.
    """

    root: str | None = None
    blocking: bool = True
    open_inputs: bool = False
    time_step: str | float | Fraction | None = None
