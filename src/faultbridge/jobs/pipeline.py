"""The way from a file to its numbers, which every job takes: read, check, rewrite, split, solve."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from faultbridge.encode.tree import Reductions
from faultbridge.jobs.effort import PRECISION
from faultbridge.jobs.options import Options
from faultbridge.jobs.strategy_fit import changes_since, check_strategy_fits
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.modules.fatal_triggers import without_fatal_triggers
from faultbridge.reduce.modules.split import Split, split, split_with_negation
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.file_kinds import FileKind, is_read_as_mef, kind_of_model
from faultbridge.runtime.files import Source
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formula import parse_number
from faultbridge.tree.model import NO_OUTPUT, FaultTree, Kind
from faultbridge.tree.semantics.system import System, system_of
from faultbridge.tree.validate import LARGEST, SMALLEST

if TYPE_CHECKING:
    from faultbridge.measures.lifetime import Lifetime
    from faultbridge.measures.part_solver import PartSolver

_INTEGRATION_FINER_BY = 10  # than the precision that is asked for


def load_tree(
    source: Source,
    options: Options,
    symbolic: bool = False,
    *,
    top: str | None = None,
    negation: bool = False,
    strategy: Strategy | None = None,
) -> FaultTree:
    """Step 1, read: the tree in a text, with its defaults filled in.

    Only a `symbolic` job may leave params without a value, and only one that can solve `negation`
    gets a tree with a not gate. `top` is the node that the job observes. It is the top of a model
    in MEF, unless the options choose one. If a `strategy` was made for another tree, this one gets
    a warning.
    """
    tree = tree_as_written(source, options, top=top, negation=negation)
    if not symbolic:
        _check_params_have_values(tree, source)
    tree = with_defaults(tree, options)
    if strategy is None:
        return tree
    return replace(tree, warnings=tree.warnings + changes_since(strategy, tree))


def tree_as_written(
    source: Source, options: Options, *, top: str | None = None, negation: bool = False
) -> FaultTree:
    """The tree in a text, with what the text leaves open still open."""
    progress.report("reading the tree")
    check_top_can_be_chosen(source, options)
    chosen_top = top if options.top is None else options.top
    try:
        tree = parse_tree(source, options.parameters, options.time_unit, chosen_top)
    except InputError:
        _check_is_no_other_kind_of_model(source)
        raise
    if not negation:
        _check_is_coherent(tree)
    return tree


def check_top_can_be_chosen(source: Source, options: Options) -> None:
    """Refuse the options' `top` for a file of any format but MEF."""
    if options.top is not None and not is_read_as_mef(source):
        problem = "--top chooses the top of a model in Open-PSA MEF here, and this is none"
        raise InputError(problem, Place(source.name))


def with_defaults(tree: FaultTree, options: Options) -> FaultTree:
    """The tree with a dormancy factor on every event and a tie rule on every priority gate."""
    return resolve(tree, options.semantics, options.ties, _default_dormancy(options))


class Pipeline:
    """The steps that follow reading, for one tree. Without `options.reduce`, 3 and 4 do nothing.

    Parts that have been solved are remembered, so several strategies cost little more than one.
    """

    def __init__(self, tree: FaultTree, options: Options, precision: float = PRECISION) -> None:
        self.tree = tree
        self.options = options
        self.precision = precision
        self.reduce = options.reduce
        self.reductions = Reductions() if options.reduce else Reductions.none()

    def run(
        self, strategy: Strategy | None = None, top: str | None = None, keep_events: bool = False
    ) -> "Lifetime":
        """All steps: the time until the top, or the node `top`, fails.

        Claims follow `strategy`, or else the fixed order.
        """
        return self.solve(self.split(self.rewrite(strategy, top, keep_events)))

    def check(self, strategy: Strategy | None = None, top: str | None = None) -> System:
        """Step 2: the tree as it is written, or an error if it, `strategy` or `top` is unfit."""
        if top is not None:
            _check_top(self.tree, top)
        if strategy is not None:
            check_strategy_fits(strategy, self.tree, self.options.semantics)
        return self._system_of(self.tree, strategy, top)

    def rewrite(
        self, strategy: Strategy | None = None, top: str | None = None, keep_events: bool = False
    ) -> System:
        """Steps 2 and 3: a smaller system with the same measures.

        With `keep_events` or a strategy, the same events fail in each round as in the user's tree.
        """
        as_written = self.check(strategy, top)  # so that a refusal speaks of the user's own nodes
        if not self.reduce or not self.tree.is_coherent:
            return as_written
        progress.report("rewriting")
        rewritten = rewrite(
            self.tree,
            self.options.semantics,
            keep=[top] if top else [],
            keep_events=keep_events or strategy is not None,
        )
        system = without_fatal_triggers(self._system_of(rewritten.tree, strategy, top))
        return system.subsystem(system.outputs)

    def split(self, system: System) -> Split:
        """Step 4: the system as independent parts under a static top."""
        progress.report("splitting")
        if not self.tree.is_coherent:
            return split_with_negation(system)
        return split(system) if self.reduce else Split.whole(system)

    def solve(self, parts: Split) -> "Lifetime":
        """Step 5: each part built by Storm, and the parts put together."""
        from faultbridge.measures.lifetime import solve_lifetime

        return solve_lifetime(parts, self.part_solver)

    @cached_property
    def part_solver(self) -> "PartSolver":
        """What builds the parts and remembers them. Storm is loaded only when this is needed."""
        from faultbridge.measures.part_solver import PartSolver

        return PartSolver(self.reductions, accuracy=self.precision / _INTEGRATION_FINER_BY)

    def _system_of(self, tree: FaultTree, strategy: Strategy | None, top: str | None) -> System:
        machines = None if strategy is None else strategy.automata
        return system_of(tree, self.options.semantics, machines, top)


def _check_is_no_other_kind_of_model(source: Source) -> None:
    kind = kind_of_model(source)
    if kind is FileKind.TREE:
        return
    takers = (
        "--strategy takes" if kind is FileKind.RECOVERY else "the commands effects and fmea take"
    )
    problem = f"this is {kind}, not a fault tree; {takers} it"
    raise InputError(problem, Place(source.name)) from None


def _check_is_coherent(tree: FaultTree) -> None:
    if not tree.is_coherent:
        negation = tree.gates([Kind.NOT])[0]
        problem = f"{quoted(negation.name)} is a negation, so the tree is not coherent"
        raise InputError(f"{problem}; only `analyze` takes not, xor, nand and nor", negation.place)


def _check_params_have_values(tree: FaultTree, source: Source) -> None:
    if tree.has_formulas:
        problem = f"no value for the param {listed(tree.parameters)}"
        cure = f"give one with --set {tree.parameters[0]}=VALUE"
        raise InputError(f"{problem}; {cure}", Place(source.name))


def _default_dormancy(options: Options) -> Fraction | None:
    if options.dormancy is None:
        return None
    dormancy = parse_number(str(options.dormancy), Place("--dormancy"))
    if dormancy != 0 and not SMALLEST <= dormancy <= LARGEST:
        raise InputError("--dormancy must be 0 or lie between 1e-100 and 1e100")
    return dormancy


def _check_top(tree: FaultTree, top: str) -> None:
    if top not in tree.nodes:
        raise InputError(f"--top: the tree has no node {quoted(top)}{suggestion(top, tree.nodes)}")
    kind = tree.nodes[top].kind
    if kind in NO_OUTPUT:
        raise InputError(f"--top: {quoted(top)} is a {kind}, which has no output")
