"""What synthesis needs of the pipeline. The pipeline itself is in `jobs`, which calls synthesis."""

from typing import Protocol

from faultbridge.encode.tree import Reductions
from faultbridge.measures.lifetime import Lifetime
from faultbridge.measures.part_solver import PartSolver
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.modules.split import Split
from faultbridge.tree.semantics.system import System


class PipelineLike(Protocol):
    """The steps check, rewrite, split and solve for one tree; see `jobs.pipeline.Pipeline`."""

    reduce: bool
    reductions: Reductions

    @property
    def part_solver(self) -> PartSolver:
        """What builds the parts and remembers them."""

    def run(self, strategy: Strategy | None = None) -> Lifetime:
        """All steps: the time until the top fails, under a strategy or in fixed order."""

    def check(self, strategy: Strategy | None = None) -> System:
        """The tree as it is written, or an error if it or the strategy is unfit."""

    def rewrite(self, strategy: Strategy | None = None, *, keep_events: bool = False) -> System:
        """A smaller system with the same measures."""

    def split(self, system: System) -> Split:
        """A system as independent parts under a static top."""

    def solve(self, parts: Split) -> Lifetime:
        """Each part built by Storm, and the parts put together."""
