"""A row of an FMEA table."""

from dataclasses import dataclass
from typing import Any

UNHANDLED = "unhandled"  # the end effect of a fault that nothing reacts to


@dataclass(frozen=True)
class Link:
    """A `cause`, the `effect` that it enables, and the transitions that fire `together` with that.

    A `delayed` effect needs the fault and comes after the cause, but what enables it is normal
    behaviour or time. A watchdog's timeout is one.
    """

    cause: str
    effect: str
    together: tuple[str, ...] = ()
    delayed: bool = False

    def effect_text(self) -> str:
        """The effect as a causal chain shows it."""
        text = " + ".join((self.effect, *self.together))
        return f"(later) {text}" if self.delayed else text

    def to_json(self) -> dict[str, Any]:
        """What `fmea --json` prints for it."""
        return {
            "cause": self.cause,
            "effect": self.effect,
            "together": list(self.together),
            "delayed": self.delayed,
        }


@dataclass(frozen=True)
class FailureMode:
    """What one fault does, or two in this order, after as few other faults as possible.

    - `after`: an example of those other faults.
    - `chain`: the effects that are always caused, nearest first.
    - `strict`: whether these form one line that is never taken in another order.
    - `sometimes`: the effects that depend on the circumstances.
    - `interrupts`: the normal behaviour that gets disabled.
    - `recovery`: the claims and recovery transitions among the effects.
    - `end_effect`: the last reactions, or the gates that fail.
    - `probability`, for a fault tree: that the faults occur, and the top fails then or later.
    - `decisive`, for a fault tree: that the top fails in the very step of the last fault.
    """

    faults: tuple[str, ...]
    after: tuple[str, ...]
    chain: tuple[Link, ...]
    strict: bool
    sometimes: tuple[str, ...]
    interrupts: tuple[str, ...]
    recovery: tuple[str, ...]
    end_effect: str
    rate: float | None = None
    probability: float | None = None
    decisive: float | None = None

    def lines(self) -> list[list[str]]:
        """The chain as lines from a cause to its last effect. A strict chain is one line."""
        lines = []
        line_ending_in: dict[str, list[str]] = {}
        for link in self.chain:
            line = line_ending_in.pop(link.cause, None)
            if line is None:
                line = [link.cause]
                lines.append(line)
            line.append(link.effect_text())
            line_ending_in[link.effect] = line
        return lines

    def to_json(self) -> dict[str, Any]:
        """What `fmea --json` prints for it."""
        return {
            "faults": list(self.faults),
            "after": list(self.after),
            "chain": [link.to_json() for link in self.chain],
            "strict": self.strict,
            "sometimes": list(self.sometimes),
            "interrupts": list(self.interrupts),
            "recovery": list(self.recovery),
            "end_effect": self.end_effect,
            "rate": self.rate,
            "probability": self.probability,
            "decisive": self.decisive,
        }
