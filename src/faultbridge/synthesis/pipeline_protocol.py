"""What synthesis needs of the pipeline. The pipeline itself is in `jobs`, which calls synthesis."""

from typing import Protocol

from faultbridge.encode.tree import Reductions
from faultbridge.measures.blocks import PartSolver
from faultbridge.measures.lifetime import Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.modules.split import Split
from faultbridge.tree.semantics.system import System


class PipelineLike(Protocol):
    """The steps check, rewrite, split and solve for one tree; see `jobs.pipeline.Pipeline`."""

    reduce: bool
    reductions: Reductions

    @property
    def part_solver(self) -> PartSolver: ...

    def run(self, strategy: Strategy | None = None) -> Lifetime: ...

    def check(self) -> System: ...

    def rewrite(self, strategy: Strategy | None = None, *, keep_events: bool = False) -> System: ...

    def split(self, system: System) -> Split: ...

    def solve(self, parts: Split) -> Lifetime: ...
