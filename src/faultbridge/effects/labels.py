"""What the edges of a transition system are called."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    """What a transition means to an FMEA. The effect matrix treats all alike."""

    NOMINAL = "nominal"
    FAULT = "fault"
    WEAR = "wear"  # leads up to a fault, and is neither a fault nor a reaction
    RECOVERY = "recovery"
    TIME = "time"  # passes of itself, and is never an effect


@dataclass(frozen=True, slots=True)
class Label:
    """A transition as the model writes it. `brief` is its name where the step that it belongs to is known."""

    name: str
    role: Role = Role.NOMINAL
    rate: float | None = None
    brief: str = ""


@dataclass(frozen=True, slots=True)
class Step:
    """The labels that fire together, by number, the initiator first.

    `variant` tells apart the outcomes of one step, so that a split label means the same in every state.
    `outcome` says what else is lost in the step.
    """

    labels: tuple[int, ...]
    variant: str = ""
    outcome: str = ""
