"""Validation, and the traps of modelling that leave a tree valid but make it mean something else."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from faultbridge.jobs.inputs import load_strategy
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, listed, quoted
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, STATIC, Event, FaultTree, Gate, Kind
from faultbridge.tree.semantics.activation import Activation
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Finding:
    """A trap of some `kind`, the nodes that it concerns, and what it means."""

    kind: str
    nodes: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class CheckResult:
    """A valid tree's size and its findings."""

    events: int
    gates: int
    findings: tuple[Finding, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        findings = [
            {"kind": f.kind, "nodes": list(f.nodes), "message": f.message} for f in self.findings
        ]
        return {
            "events": self.events,
            "gates": self.gates,
            "findings": findings,
            "warnings": list(self.warnings),
        }


def check(
    model: PathLike, *, strategy: Strategy | PathLike | None = None, options: Options | None = None
) -> CheckResult:
    """Refuse an invalid tree, or a strategy that does not fit it; list the modelling traps of a valid one.

    States are explored only where the shape leaves open whether the top always fails.

    >>> check("models/memory.dft").findings
    ()
    """
    chosen, source, machines = options or Options(), read_source(model), load_strategy(strategy)

    def job() -> CheckResult:
        tree = load_tree(source, chosen, symbolic=True)
        system = Pipeline(tree, chosen).check(machines)
        findings = [
            *_spares(system),
            *_asleep(system),
            *_inputs(system),
            *_survival(tree, system, chosen, machines),
        ]
        return CheckResult(
            len(tree.events), len(tree.nodes) - len(tree.events), tuple(findings), tree.warnings
        )

    return in_worker(chosen, job)


def _spares(system: System) -> Iterator[Finding]:
    def own_nodes(name: str) -> tuple[str, ...]:
        return system.nodes[name].children[: 1 if system.nodes[name].kind is Kind.SPARE else None]

    seen = set()
    for gate in system.gates([Kind.SPARE]):
        for spare in gate.children[1:]:
            events = [
                e
                for name in reachable([spare], own_nodes)
                if isinstance(e := system.nodes[name], Event) and e.rate
            ]
            awake = [event.name for event in events if event.name not in system.activated_by]
            if awake and spare not in seen:
                what = (
                    "is active"
                    if spare not in system.activated_by
                    else f"has {listed(awake)} active"
                )
                message = (
                    f"the spare {quoted(spare)} {what} from the start, being in use elsewhere too"
                )
                yield Finding("active-spare", tuple(dict.fromkeys([spare, *awake])), message)
            seen.add(spare)
            wanted = {"csp": 0, "hsp": 1}.get(gate.spelling)
            if wanted is not None and (
                odd := [e.name for e in events if e.dorm != wanted and not e.formulas]
            ):
                message = f"{quoted(gate.name)} is a {gate.spelling}, but the dorm of {listed(odd)} is not {wanted}"
                yield Finding(
                    "keyword-ignored",
                    (gate.name, *odd),
                    f"{message}: dorm decides, not the keyword",
                )


def _asleep(system: System) -> Iterator[Finding]:
    if never := Activation(system.activated_by, system.non_activating).never_active(system.nodes):
        gates = sorted(never, key=lambda name: isinstance(system.nodes[name], Event))
        message = f"nothing ever activates {listed(gates)}: each waits for a unit that no active gate can hold"
        yield Finding("never-activated", tuple(gates), message)


def _inputs(system: System) -> Iterator[Finding]:
    relevant = system.subsystem(system.outputs).nodes
    if idle := [name for name in system.nodes if name not in relevant]:
        yield Finding("no-effect", tuple(idle), f"{listed(idle)} cannot affect the top")
    immortal = [
        event.name
        for event in system.events
        if not (event.rate or event.prob or event.distribution)
        and not any(
            dependency.kind in FORWARDING for dependency in system.dependencies_on(event.name)
        )
    ]
    if immortal:
        yield Finding(
            "never-fails",
            tuple(immortal),
            f"{listed(immortal)} can never fail: no rate and no trigger",
        )
    for node in system.nodes.values():
        if node.kind not in NO_OUTPUT and len(set(node.children)) < len(node.children):
            yield Finding(
                "repeated-input",
                (node.name,),
                f"{quoted(node.name)} lists an input twice, which counts twice",
            )


def _surely_fails(system: System) -> bool:
    """A quick sufficient test. Whatever an active gate waits for is active, so dormancy plays no part."""
    sure: set[str] = set()
    for name, node in system.nodes.items():
        if isinstance(node, Event):
            stopped = system.restrictions_on(name) or any(
                d.kind is Kind.RDEP and not d.value for d in system.dependencies_on(name)
            )
            fails = bool((node.rate or node.distribution or node.prob == 1) and not stopped)
        else:
            fails = _gate_surely_fails(node, sure)
        sure.update([name] if fails else [])
    return sure.issuperset(system.outputs)


def _gate_surely_fails(gate: Gate, sure: set[str]) -> bool:
    if gate.kind in STATIC:
        return sum(child in sure for child in gate.children) >= gate.threshold
    return gate.kind is Kind.SPARE and sure.issuperset(gate.children)


def _survival(
    tree: FaultTree, system: System, options: Options, strategy: Strategy | None
) -> Iterator[Finding]:
    if _surely_fails(system):
        return
    # Whether it can survive is the same for all inner values of the params, so their stand-ins will do.
    symbolic = any(node.formulas for node in tree.nodes.values())
    tree = replace(
        tree, nodes={name: replace(node, formulas=()) for name, node in tree.nodes.items()}
    )
    try:
        lifetime = Pipeline(tree, options).run(strategy)
    except InputError as error:
        yield Finding("not-analysable", (tree.top,), str(error))
        return
    if lifetime.may_survive("max"):
        chance = (
            "" if symbolic else f" (it fails with probability {lifetime.failure_probability():.6g})"
        )
        message = f"the top {quoted(tree.top)} may never fail{chance}, so its MTTF is infinite"
        yield Finding("may-never-fail", (tree.top,), message)
