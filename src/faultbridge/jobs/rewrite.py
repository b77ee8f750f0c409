"""`rewrite`: a smaller tree with the same measures, as Galileo."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.results import Result
from faultbridge.jobs.running import in_worker
from faultbridge.reduce.rules import rewrite as rules
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.file_kinds import FileKind, has_mef_suffix
from faultbridge.runtime.files import PathLike, Source
from faultbridge.runtime.output import check_output, write_whole
from faultbridge.tree.formats.storm_names import with_storm_names
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import FaultTree


@dataclass(frozen=True)
class RewriteResult(Result):
    """The rewritten tree as Galileo, and how often each of the `rules` was applied.

    `steps` is None unless they were asked for.
    """

    galileo: str
    nodes_before: int
    nodes_after: int
    rules: Mapping[str, int]
    steps: tuple[str, ...] | None
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `rewrite --json` prints."""
        return {
            "nodes_before": self.nodes_before,
            "nodes_after": self.nodes_after,
            "rules": dict(self.rules),
            **({} if self.steps is None else {"steps": list(self.steps)}),
        }


def rewrite(
    model: ModelInput,
    output: PathLike | None = None,
    *,
    explain: bool = False,
    options: Options | None = None,
) -> RewriteResult:
    """Simplify a fault tree without changing its measures, and save it to `output` if given.

    The result holds under the options' semantics, and spells out every dormancy factor and tie
    rule. Params need no values. The time is near linear in the tree. The rules are those of
    Junges et al., "Fault trees on a diet" (2017).

    >>> rewrite("toplevel T; T or G C; G or A B; A lambda=1; B lambda=2; C lambda=3;").nodes_after
    2
    """
    options = options or Options()
    source = read_model(model)
    if output is not None:
        check_output(output, FileKind.TREE, [model])
        _check_can_be_read_back(output)
    result = in_worker(options, partial(_rewrite, source, options, explain))
    if output is not None:
        write_whole(output, result.galileo)
    return result


def _check_can_be_read_back(output: PathLike) -> None:
    if has_mef_suffix(output):
        problem = "the new tree is written as Galileo, but a file of this name is read as MEF"
        raise InputError(f"{problem}; end the name in .dft", Place(str(output)))


def _rewrite(source: Source, options: Options, explain: bool) -> RewriteResult:
    tree = load_tree(source, options, symbolic=True)
    progress.report("rewriting the tree")
    rewritten = rules.Rewritten(tree, {})
    if options.reduce:
        rewritten = rules.rewrite(tree, options.semantics, explain=explain)
    return RewriteResult(
        galileo=to_galileo(rewritten.tree),
        nodes_before=len(tree.nodes),
        nodes_after=len(rewritten.tree.nodes),
        rules=rewritten.rules,
        steps=rewritten.steps if explain else None,
        warnings=(*tree.warnings, *_storm_name_warnings(rewritten.tree)),
    )


def _storm_name_warnings(tree: FaultTree) -> list[str]:
    """The names stay, so that recovery files and `--top` fit the new tree as they did the old."""
    in_storm = with_storm_names(tree, "dft").nodes
    unreadable = [name for name in tree.nodes if name not in in_storm]
    if not unreadable:
        return []
    return [f"Storm cannot read the names {listed(unreadable, 3)}; `export` to .dft changes them"]
