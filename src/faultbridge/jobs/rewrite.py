"""The job that rewrites a tree and writes it as Galileo."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.reduce.rules import rewrite as rewriting
from faultbridge.runtime import progress
from faultbridge.runtime.file_kinds import FileKind
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.tree.formats.write import to_galileo


@dataclass(frozen=True)
class RewriteResult:
    """The rewritten tree as Galileo, and what was done to it. `steps` is None unless they were asked for."""

    galileo: str
    nodes_before: int
    nodes_after: int
    rules: Mapping[str, int]
    steps: tuple[str, ...] | None
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        counts = {
            "nodes_before": self.nodes_before,
            "nodes_after": self.nodes_after,
            "rules": dict(self.rules),
        }
        return counts if self.steps is None else counts | {"steps": list(self.steps)}


def rewrite(
    model: PathLike,
    output: PathLike | None = None,
    *,
    explain: bool = False,
    options: Options | None = None,
) -> RewriteResult:
    """Simplify a fault tree without changing its measures, and write it to `output` if that is given.

    The result holds under the options' semantics, and spells out every dormancy factor and tie rule. Parameters need
    no values. It takes near-linear time; the rules are those of Junges et al., "Fault trees on a diet", 2017.
    """
    options = options or Options()
    source = read_source(model)
    if output is not None:
        check_output(output, FileKind.TREE, [model])

    def job() -> RewriteResult:
        tree = load_tree(source, options, symbolic=True)
        progress.report("rewriting the tree")
        done = rewriting.Rewritten(tree, {})
        if options.reduce:
            done = rewriting.rewrite(tree, options.semantics, explain=explain)
        steps = done.steps if explain else None
        text = to_galileo(done.tree)
        return RewriteResult(
            text, len(tree.nodes), len(done.tree.nodes), done.rules, steps, tree.warnings
        )

    result = in_worker(options, job)
    if output is not None:
        write_whole(output, result.galileo)
    return result
