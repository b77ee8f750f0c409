"""A row of an FMEA table."""

from dataclasses import dataclass

UNHANDLED = "unhandled"


@dataclass(frozen=True)
class Link:
    """A `cause`, the `effect` that it brings about, and the transitions that fire `together` with that.

    A `delayed` effect needs the fault and comes after the cause, but normal behaviour or time is what enables it.
    """

    cause: str
    effect: str
    together: tuple[str, ...] = ()
    delayed: bool = False


@dataclass(frozen=True)
class FailureMode:
    """One fault, or two in this order, when as few other faults as possible have occurred; `after` has an example.

    `chain` has the causal effects, nearest first, and `strict` says that they form one line that is never reordered.
    The effects in `sometimes` depend on the circumstances. `interrupts` is the normal behaviour that gets disabled.
    For a fault tree, `probability` is that of the faults occurring and the top failing then or later,
    and `decisive` that of the top failing with them.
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
        """The chain as runs from a cause to its last effect; a strict chain is one."""
        runs: dict[str, list[str]] = {}
        found = []
        for link in self.chain:
            if link.cause not in runs:
                found.append(runs.setdefault(link.cause, [link.cause]))
            runs[link.effect] = runs.pop(link.cause)
            runs[link.effect].append(
                "(later) " * link.delayed + " + ".join((link.effect, *link.together))
            )
        return found
