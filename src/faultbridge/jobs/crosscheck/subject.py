"""A tree that is being cross-checked. Each computation on it has a worker and limits of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.runtime import progress
from faultbridge.runtime.files import Source
from faultbridge.tree.model import FaultTree
from faultbridge.tree.semantics.system import System

T = TypeVar("T")


@dataclass(frozen=True)
class Subject:
    """The tree in a `file`, and its `system` as it is written."""

    file: str
    tree: FaultTree
    system: System
    options: Options

    def compute(self, step: str, job: Callable[[], T]) -> T:
        """The result of `job`, which the progress display calls `step`."""
        return in_worker(self.options, partial(_announced, f"checking {self.file}: {step}", job))


def read_subject(file: str, source: Source, options: Options) -> Subject:
    """The tree in a text, or an error if it is refused."""
    tree = in_worker(options, partial(load_tree, source, options))
    return Subject(file, tree, Pipeline(tree, options).check(), options)


def _announced(step: str, job: Callable[[], T]) -> T:
    progress.report(step)
    return job()
