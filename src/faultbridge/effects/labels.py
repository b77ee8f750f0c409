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
    """A transition as the model writes it: an element of T in Definition 1 of the paper.

    `name` is unique, as `B fails (on A)` is. `brief`, such as `B fails`, is enough where the
    reader sees the rest of the step.
    """

    name: str
    role: Role = Role.NOMINAL
    rate: float | None = None
    brief: str = ""

    @property
    def short_name(self) -> str:
        """The name within a trace or a row of an FMEA table."""
        return self.brief or self.name

    @property
    def is_fault(self) -> bool:
        """Whether the transition is a failure mode."""
        return self.role is Role.FAULT


@dataclass(frozen=True, slots=True)
class Step:
    """What happens on an edge: the numbers of the labels that fire together, the initiator first.

    Where a label has several successors in one state, `variant` says which of them this step is,
    such as a branch of a command. `outcome` names the gates of a fault tree that fail in the step.
    """

    labels: tuple[int, ...]
    variant: str = ""
    outcome: str = ""
