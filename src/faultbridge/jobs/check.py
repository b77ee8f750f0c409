"""The job that validates a tree and lists its modelling traps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.files import Source
from faultbridge.tree.model import FaultTree
from faultbridge.tree.traps import Finding, surely_fails, traps_in


@dataclass(frozen=True)
class CheckResult(Result):
    """The size of a valid tree, and the traps that were found in it."""

    events: int
    gates: int
    findings: tuple[Finding, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        findings = [
            {"kind": finding.kind, "nodes": list(finding.nodes), "message": finding.message}
            for finding in self.findings
        ]
        return {
            "events": self.events,
            "gates": self.gates,
            "findings": findings,
            "warnings": list(self.warnings),
        }


def check(
    model: ModelInput, *, strategy: StrategyInput | None = None, options: Options | None = None
) -> CheckResult:
    """List the modelling traps of a tree. An invalid tree, or a strategy unfit for it, is refused.

    States are explored only where the shape leaves open whether the top always fails.

    >>> check("models/memory.dft").findings
    ()
    """
    options = options or Options()
    job = partial(_check, read_model(model), load_strategy(strategy), options)
    return in_worker(options, job)


def _check(source: Source, strategy: Strategy | None, options: Options) -> CheckResult:
    tree = load_tree(source, options, symbolic=True, strategy=strategy)
    system = Pipeline(tree, options).check(strategy)
    findings = traps_in(system)
    if not surely_fails(system):
        findings += _findings_of_analysis(tree, strategy, options)
    return CheckResult(
        events=len(tree.events),
        gates=len(tree.nodes) - len(tree.events),
        findings=tuple(findings),
        warnings=tree.warnings,
    )


def _findings_of_analysis(
    tree: FaultTree, strategy: Strategy | None, options: Options
) -> Iterator[Finding]:
    """Solve the tree to see whether its top may never fail.

    The answer is the same for all ordinary values of the params, so their stand-ins will do.
    """
    stand_ins = {name: replace(node, formulas=()) for name, node in tree.nodes.items()}
    try:
        lifetime = Pipeline(replace(tree, nodes=stand_ins), options).run(strategy)
    except InputError as error:
        yield Finding("not-analysable", (tree.top,), str(error))
        return
    if lifetime.may_survive("max"):
        message = f"the top {quoted(tree.top)} may never fail"
        if not tree.has_formulas:
            message += f" (it fails with probability {lifetime.failure_probability():.6g})"
        yield Finding("may-never-fail", (tree.top,), f"{message}, so its MTTF is infinite")
