"""The states of many runs of one system, as arrays with a column for each run."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.chain import Flags
from faultbridge.tree.semantics.system import System


@dataclass
class RunStates:
    """What the interpreter's `State` holds, for many runs. Most arrays have a row for each node.

    `decided` marks a priority gate that is fail-safe, a dependency that has had its draw, and
    a dependent that step 1 has held back.
    `holds` has a row for each unit of each spare gate, and `taken` marks the units that are held.
    `blocked` marks an event whose failure a restriction has refused in the present state.
    """

    failed: Flags
    decided: Flags
    taken: Flags
    activated: Flags
    blocked: Flags
    holds: Flags
    machines: Indices

    @property
    def count(self) -> int:
        """The number of runs."""
        return int(self.failed.shape[1])

    def of_runs(self, runs: Indices) -> "RunStates":
        """A copy of some runs."""
        return RunStates(*(getattr(self, each.name).take(runs, axis=1) for each in fields(self)))

    def put(self, runs: Indices, states: "RunStates") -> None:
        """Replace some runs."""
        for each in fields(self):
            getattr(self, each.name)[:, runs] = getattr(states, each.name)


class Rows:
    """The row of each node of a system. The events come first."""

    def __init__(self, system: System) -> None:
        names = dict.fromkeys([*(event.name for event in system.events), *system.nodes])
        self.of = {name: row for row, name in enumerate(names)}
        self.events = slice(0, len(system.events))

    def of_all(self, names: Iterable[str]) -> Indices:
        """The rows of these nodes."""
        return np.array([self.of[name] for name in names], dtype=np.intp)
