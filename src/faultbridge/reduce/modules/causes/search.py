"""The search for a few shared causes, given which a module falls into small parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from faultbridge.reduce.modules.causes.candidates import (
    candidate_causes,
    has_chance_of_its_own,
    with_consequences,
)
from faultbridge.reduce.modules.causes.stand_ins import (
    closed_subtrees,
    with_draws_as_events,
    with_stand_ins,
)
from faultbridge.reduce.modules.dynamic_nodes import dynamic_parts
from faultbridge.reduce.modules.split import Split, split
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.runtime.graphs import reachable, strongly_connected
from faultbridge.tree.model import PRIORITY, RESTRICTION, Event, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

_MOST_CAUSES = 8
_MOST_CANDIDATES = 12
_MOST_NODES_IN_CAUSES = 200
_MOST_STATES_OF_A_PART = 100_000  # as judged by its shape, like the other counts of states here
_COST_FACTOR_OF_A_CAUSE = 8


@dataclass(frozen=True)
class ConditionalSplit:
    """A module as parts that are independent once it is known when its shared causes fail.

    The outputs of `causes` are those causes. The parts of `split` have stand-ins of the same names.
    """

    causes: System
    split: Split

    @cached_property
    def cost(self) -> float:
        """A figure for comparing two ways to condition one module."""
        factor: float = _COST_FACTOR_OF_A_CAUSE ** len(self.causes.outputs)
        return factor * sum(self.part_sizes)

    @cached_property
    def part_sizes(self) -> list[float]:
        """About how many states the causes have, and each part."""
        return [states_by_shape(part) for part in (self.causes, *self.split.parts)]

    def causes_of(self, part: System) -> list[str]:
        """The causes that act on a part."""
        return [name for name in self.causes.outputs if name in part.nodes]


def conditional_split(module: System, free_claims: bool = False) -> ConditionalSplit | None:
    """The cheapest way found to condition a module; None if every way leaves a large part.

    With `free_claims`, a part that has a choice is grown until it has a single output, so what it
    shares with others through static gates has to be a cause too.

    Several causes may have to be known before anything falls apart. So the candidates that act on
    the most are added one by one, and those that turn out needless are then taken out again.
    """
    system = with_draws_as_events(module)
    acted_on = system.nodes.keys() if free_claims else dynamic_parts(system).keys()
    chosen: list[str] = []
    best = None
    best_chosen: list[str] = []
    for candidate in candidate_causes(system, acted_on)[:_MOST_CANDIDATES]:
        if best and _COST_FACTOR_OF_A_CAUSE ** (len(chosen) + 1) * len(best.part_sizes) > best.cost:
            break
        attempt = _conditioned_on(system, [*chosen, candidate], free_claims)
        if attempt is not None:
            chosen.append(candidate)
            if best is None or attempt.cost < best.cost:
                best, best_chosen = attempt, list(chosen)
    for candidate in best_chosen[:-1]:
        others = [name for name in best_chosen if name != candidate]
        attempt = _conditioned_on(system, others, free_claims)
        if best and attempt and attempt.cost < best.cost:
            best, best_chosen = attempt, others
    return best if best and max(best.part_sizes) <= _MOST_STATES_OF_A_PART else None


def _conditioned_on(
    system: System, chosen: Sequence[str], free_claims: bool
) -> ConditionalSplit | None:
    """The split given these nodes and all that they depend on, if that can be conditioned on."""
    upstream = reachable(chosen, system.influences)
    if len(upstream) > _MOST_NODES_IN_CAUSES or system.outputs[0] in upstream:
        return None
    subtrees = closed_subtrees(system, upstream)
    inside_subtrees = reachable(subtrees, system.influences)
    exposed = [name for name in system.nodes if name in upstream and name not in inside_subtrees]
    events = [name for name in exposed if _is_random_event(system, name)]
    causes = system.subsystem([*events, *subtrees])
    if not 0 < len(causes.outputs) <= _MOST_CAUSES or not _failures_tell_all(system, exposed):
        return None
    if not causes.is_markovian:
        return None
    if free_claims and _causes_choose(system, causes, subtrees):
        return None
    simplified = with_stand_ins(system, subtrees, events)
    parts = split(simplified, given=with_consequences(simplified, causes.outputs))
    if free_claims:
        choosing = [
            number for number, part in enumerate(parts.parts) if _chooses(part, within=part)
        ]
        parts = parts.merged({parts.module_of[number] for number in choosing})
    return ConditionalSplit(causes, parts)


def _causes_choose(system: System, causes: System, subtrees: Sequence[str]) -> bool:
    """Whether a spare gate among the causes has a choice.

    A subtree may serve the parts best by failing early, but not where later is never worse.
    """
    if not _chooses(causes, within=system):
        return False
    in_subtrees = reachable(subtrees, system.influences)
    if any(gate.name not in in_subtrees for gate in causes.gates([Kind.SPARE])):
        return True
    alone = [system.subsystem([name]) for name in subtrees]
    return not _later_is_never_worse(system) or any(_chooses(each, within=each) for each in alone)


def _later_is_never_worse(system: System) -> bool:
    """Whether no strategy gains from a failure coming sooner.

    With only static and spare gates, it can act as if the failure had come, and claim when due.
    """
    if system.always_claim or system.gates(PRIORITY | RESTRICTION | {Kind.RDEP}):
        return False
    if any((event.dorm or 0) > 1 for event in system.events):
        return False
    structure = Structure(system)
    units = [unit for gate in system.gates([Kind.SPARE]) for unit in gate.children]
    return not any(map(structure.leaks, units))


def _chooses(piece: System, within: System) -> bool:
    return any(map(Structure(within).has_choice, piece.gates([Kind.SPARE])))


def _is_random_event(system: System, name: str) -> bool:
    node = system.nodes[name]
    return isinstance(node, Event) and has_chance_of_its_own(node)


def _failures_tell_all(system: System, exposed: list[str]) -> bool:
    """Whether the order in which these nodes' events fail tells all rounds that a part sees.

    A draw or a restriction could keep something from the parts. In a loop of dependencies, and
    for a dependent that is drawn too, it would not be clear which event came first.
    """
    for name in exposed:
        node = system.nodes[name]
        if node.kind is Kind.PDEP or node.kind in RESTRICTION:
            return False
        if isinstance(node, Event) and node.prob and system.forwarding_to(name):
            return False
    among = set(exposed)

    def affected(name: str) -> list[str]:
        return [other for other in system.affected(name) if other in among]

    return all(len(loop) == 1 for loop in strongly_connected(exposed, affected))
