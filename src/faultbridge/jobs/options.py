"""How a model is read, and what a job may cost."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from faultbridge.runtime.errors import InputError
from faultbridge.runtime.units import unit_named


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options that the commands share.

    `ties` and `dormancy` replace the semantics' defaults for bare priority gates and for a missing
    `dorm`. `parameters` are the values of the file's `param`s. Without `reduce` the whole tree is
    built as it is written. `timeout` is in seconds and `memory` in megabytes. `time_unit` says per
    what the file's rates are given: "s", "min", "h", "d", "wk" or "y". `top` chooses the
    top of a model in Open-PSA MEF.
    """

    semantics: Literal["nddft", "dft"] = "nddft"
    ties: Literal["inclusive", "exclusive"] | None = None
    dormancy: str | float | Fraction | None = None
    parameters: Mapping[str, str | float | Fraction] = field(default_factory=dict)
    reduce: bool = True
    timeout: float | None = None
    memory: float | None = None
    time_unit: str | None = None
    top: str | None = None

    def __post_init__(self) -> None:
        if self.semantics not in ("nddft", "dft"):
            raise InputError(f"the semantics is nddft or dft, not {self.semantics!r}")
        if self.ties not in (None, "inclusive", "exclusive"):
            raise InputError(f"ties are inclusive or exclusive, not {self.ties!r}")
        if not isinstance(self.parameters, Mapping):
            raise InputError('parameters are given as a dictionary, such as {"x": 1}')
        # A plain dictionary, since not every mapping can be sent to a worker.
        object.__setattr__(self, "parameters", dict(self.parameters))
        if self.time_unit is not None:
            object.__setattr__(self, "time_unit", unit_named(str(self.time_unit), "--time-unit"))
