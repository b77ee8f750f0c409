"""What a strategy was synthesized for."""

from dataclasses import dataclass

from faultbridge.runtime.text import figure
from faultbridge.runtime.units import time_with_unit


@dataclass(frozen=True)
class Objective:
    """The greatest MTTF, or the least unreliability at the end of a mission of the length `time`.

    With `always_claim`, only those strategies count that never decline a free spare.
    """

    time: float | None = None
    time_unit: str | None = None
    always_claim: bool = False

    @property
    def measure(self) -> str:
        """What a recovery file calls the figure that counts."""
        return "mttf" if self.time is None else "unreliability"

    @property
    def figure_name(self) -> str:
        """The figure that counts, in words.

        >>> Objective().figure_name, Objective(8760.0, "h").figure_name
        ('MTTF', 'unreliability at 8760 h')
        """
        if self.time is None:
            return "MTTF"
        return f"unreliability at {time_with_unit(figure(self.time), self.time_unit)}"

    def __str__(self) -> str:
        best = "the greatest" if self.time is None else "the least"
        restriction = ", with no free spare declined" if self.always_claim else ""
        return f"{best} {self.figure_name}{restriction}"

    def to_json(self) -> dict[str, object]:
        """The objective as a recovery file and `--json` have it."""
        content: dict[str, object] = {"measure": self.measure}
        if self.time is not None:
            content["time"] = self.time
            if self.time_unit is not None:
                content["time_unit"] = self.time_unit
        return content | {"always_claim": self.always_claim}
