"""What every job starts with: its inputs read and checked, and a worker to run in."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from faultbridge.analysis.options import Options, progress
from faultbridge.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.files import PathLike, Source, read_source
from faultbridge.recovery.automaton import Strategy
from faultbridge.storm import worker
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formula import parse_number
from faultbridge.tree.model import NO_OUTPUT, Event, FaultTree, Kind
from faultbridge.tree.read import parse_tree
from faultbridge.tree.system import System, system_of
from faultbridge.tree.validate import LARGEST, SMALLEST

T = TypeVar("T")


def in_worker(options: Options, job: Callable[[], T]) -> T:
    """Run a job within the options' limits. Read files before, and write them after: the worker may be killed."""
    return worker.run(job, worker.Limits(options.timeout, options.memory), progress.get())


def announce(step: str) -> None:
    """From within a job: say what it is doing now."""
    worker.report(step)


def load_tree(source: Source, options: Options, symbolic: bool = False) -> FaultTree:
    """The tree with its defaults filled in. Only a `symbolic` job may leave parameters without a value."""
    worker.report("reading the tree")
    return resolved(parse_tree(source, options.parameters), source, options, symbolic)


def resolved(tree: FaultTree, source: Source, options: Options, symbolic: bool = False) -> FaultTree:
    """What `load_tree` does after parsing."""
    if not symbolic and any(node.formulas for node in tree.nodes.values()):
        problem = f"no value for the param {listed(tree.parameters)}; give one with --set {tree.parameters[0]}=VALUE"
        raise InputError(problem, Place(source.name))
    dormancy = None
    if options.dormancy is not None:
        dormancy = parse_number(str(options.dormancy), Place("--dormancy"))
        if not (dormancy == 0 or SMALLEST <= dormancy <= LARGEST):
            raise InputError("--dormancy must be 0 or lie between 1e-100 and 1e100")
    return resolve(tree, options.semantics, options.ties, dormancy)


def load_strategy(strategy: Strategy | PathLike | None) -> Strategy | None:
    """A strategy that is given as an object or as a recovery file."""
    if strategy is None or isinstance(strategy, Strategy):
        return strategy
    from faultbridge.recovery.file import parse_strategy

    return parse_strategy(read_source(strategy))


def load_system(tree: FaultTree, options: Options, strategy: Strategy | None = None, top: str | None = None) -> System:
    """The system of a loaded tree, after checking that the strategy and the node `top` fit it."""
    check_fit(tree, options, strategy, top)
    return system_of(tree, options.semantics, None if strategy is None else strategy.automata, top)


def check_fit(tree: FaultTree, options: Options, strategy: Strategy | None, top: str | None) -> None:
    """Refuse a strategy or a node that does not fit the tree, by the name at fault."""
    if top is not None and top not in tree.nodes:
        raise InputError(f"--top: the tree has no node {quoted(top)}{suggestion(top, tree.nodes)}")
    if top is not None and tree.nodes[top].kind in NO_OUTPUT:
        raise InputError(f"--top: {quoted(top)} is a {tree.nodes[top].kind}, which has no output")
    if strategy is None:
        return
    if options.semantics == "dft":
        raise InputError("a strategy needs --semantics nddft: under dft every claim is made in fixed order")
    spares = {gate.name: gate.children[1:] for gate in tree.gates([Kind.SPARE])}
    for number, machine in enumerate(strategy.automata):
        misfit = f"the strategy does not fit the tree: in automata[{number}],"
        for name in machine.events:
            if not isinstance(tree.nodes.get(name), Event):
                hint = suggestion(name, (event.name for event in tree.events))
                raise InputError(f"{misfit} {quoted(name)} is not one of its basic events{hint}")
        for claim in (claim for transition in machine.transitions for claim in transition.actions):
            if claim.gate not in spares:
                hint = suggestion(claim.gate, spares)
                raise InputError(f"{misfit} {quoted(claim.gate)} is not one of its spare gates{hint}")
            if claim.spare not in spares[claim.gate]:
                hint = suggestion(claim.spare, spares[claim.gate])
                raise InputError(f"{misfit} {quoted(claim.spare)} is not a spare of {quoted(claim.gate)}{hint}")


def json_number(value: float | Fraction) -> float | int | str:
    """A number as JSON holds it: infinity is the string "inf"."""
    return "inf" if value == math.inf else value if isinstance(value, int) else float(value)
