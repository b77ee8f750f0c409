"""Which rewrite rules are tried at which kind of node, and in which order.

The tiers are those of the paper's section 6: garbage collection, elimination, structural rules.
Elimination is split in two here, so that inputs move only when nothing is left to drop.

Rewriting ends, because each step lowers one of these counts and raises none before it:
1. the pairs of a dependency and a dependent;
2. the inputs of each gate beyond its first, summed over the gates;
3. the nodes;
4. the voting and priority gates.
"""

from collections.abc import Callable, Mapping, Sequence

from faultbridge.reduce.rules import boolean, constants, dependencies, garbage, gates, priority
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.graph.node import RESTRICTION_ABOVE, Node
from faultbridge.reduce.rules.merge_events import merge_events
from faultbridge.tree.model import DEPENDENCY, DYNAMIC, STATIC, Kind

RewriteRule = Callable[[Graph, Node], bool]
Tier = Mapping[Kind | None, Sequence[RewriteRule]]  # the rules for each kind of node

_EVENT = None  # the kind of a basic event

_GARBAGE_COLLECTION: Tier = {
    _EVENT: [garbage.remove_event],
    **{kind: [garbage.remove_gate] for kind in STATIC | DYNAMIC},
    **{kind: [garbage.dead_trigger] for kind in DEPENDENCY},
}
_ELIMINATION_BY_DROPPING: Tier = {
    _EVENT: [
        dependencies.trigger_needs_dependent,
        dependencies.covered_trigger,
        dependencies.fdep_within_or,
    ],
    Kind.OR: [
        gates.skip_single,
        gates.drop_repeats,
        constants.or_with_failed,
        constants.or_without_never,
    ],
    Kind.AND: [
        gates.skip_single,
        gates.drop_repeats,
        constants.and_with_never,
        constants.and_without_failed,
    ],
    Kind.VOT: [
        gates.vote_as_or,
        gates.vote_as_and,
        constants.vote_without_never,
        constants.vote_without_failed,
    ],
    Kind.PAND: [
        gates.skip_single,
        gates.drop_repeats,
        constants.and_with_never,
        constants.and_without_failed,
        constants.pand_with_failed,
        priority.conflict,
        dependencies.fdep_within_pand,
    ],
}
_ELIMINATION_BY_MOVING: Tier = {
    _EVENT: [dependencies.fdep_as_or],
    Kind.OR: [
        gates.flatten,
        gates.merge_twins,
        boolean.absorb_and,
        priority.either_order,
        merge_events,
    ],
    Kind.AND: [gates.flatten, gates.merge_twins, boolean.absorb_or, priority.both_orders],
    Kind.VOT: [gates.merge_twins],
    Kind.PAND: [gates.flatten, gates.merge_twins],
}
_STRUCTURAL: Tier = {
    Kind.OR: [
        priority.join_interleavings,
        priority.join_heads,
        boolean.factor_ands,
        dependencies.combine_fdeps,
    ],
    Kind.AND: [priority.chain, boolean.factor_ors, dependencies.combine_fdeps],
    Kind.VOT: [boolean.factor_vote, dependencies.combine_fdeps],
}

TIERS = (_GARBAGE_COLLECTION, _ELIMINATION_BY_DROPPING, _ELIMINATION_BY_MOVING, _STRUCTURAL)
GARBAGE_TIER = 0  # an index into TIERS


def _later_tiers(kind: Kind | None) -> list[int]:
    """The tiers after garbage collection that have a rule for a kind of node."""
    return [index for index, tier in enumerate(TIERS) if index != GARBAGE_TIER and kind in tier]


_LATER_TIERS = {kind: _later_tiers(kind) for kind in (_EVENT, *Kind)}


def tiers_for(node: Node) -> Sequence[int]:
    """The indices of the tiers with a rule that could apply at a node."""
    if not node.alive:
        return ()
    if not node.used:
        return (GARBAGE_TIER,)
    # Below a restriction it matters in which step of a round a gate fails, so all there stays.
    if node.parents and node.above & RESTRICTION_ABOVE:
        return ()
    # The rules for an event that is in use are all about the dependencies on it.
    if node.kind is _EVENT and not node.dependencies:
        return ()
    return _LATER_TIERS[node.kind]
