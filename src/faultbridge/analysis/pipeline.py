"""From a loaded tree to what is solved: rewritten and split, unless reductions are off."""

from faultbridge.analysis.options import Options
from faultbridge.encode.tree import Reductions
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.moot import without_moot_dependencies
from faultbridge.reduce.rewrite import rewrite
from faultbridge.reduce.split import Split, split
from faultbridge.storm import worker
from faultbridge.tree.model import FaultTree
from faultbridge.tree.system import System, system_of

# Up to this estimate of its states, a tree is solved whole where its parts give only a bound.
AFFORDABLE_STATES = 20_000


def reductions(options: Options) -> Reductions:
    """The reductions within a state space that the options allow."""
    return Reductions() if options.reduce else Reductions.none()


def prepare(
    tree: FaultTree, options: Options, strategy: Strategy | None = None, top: str | None = None, events: bool = False
) -> System:
    """The system to solve. Under a strategy, or with `events`, its rounds are those of the user's own tree."""
    machines = None if strategy is None else strategy.automata
    system = system_of(tree, options.semantics, machines, top)  # refusals speak of the tree as it was written
    if not options.reduce:
        return system
    worker.report("rewriting")
    keep_events = events or strategy is not None
    rewritten = rewrite(tree, options.semantics, keep=[top] if top else [], keep_events=keep_events).tree
    system = without_moot_dependencies(system_of(rewritten, options.semantics, machines, top))
    return system.piece(system.outputs)


def split_if_allowed(system: System, options: Options) -> Split:
    """The system in parts, or without reductions as one."""
    worker.report("splitting")
    return split(system) if options.reduce else Split.whole(system)
