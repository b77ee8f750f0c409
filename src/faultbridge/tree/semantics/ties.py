"""Where two inputs of a priority gate can fail in the same round."""

from collections import Counter
from collections.abc import Mapping, Sequence

from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import FORWARDING, FaultTree, Gate, Kind, Semantics, children_first

# The common cause of all `prob=` events. No node has an empty name.
_TIME_ZERO = ""


def can_tie(tree: FaultTree, gates: Sequence[Gate], semantics: Semantics) -> list[str]:
    """Those of the priority gates of which two inputs have a common cause within one round."""
    if not gates:
        return []
    causes = _direct_causes(tree, semantics)
    masks = _cause_masks(tree, causes, _common_causes(gates, causes))
    return [gate.name for gate in gates if _has_tying_inputs(gate, masks)]


def _direct_causes(tree: FaultTree, semantics: Semantics) -> dict[str, list[str]]:
    """For each node, the nodes whose failure can fail it in the same round."""
    causes = {name: list(node.children) for name, node in tree.nodes.items()}
    if semantics == "nddft":
        for dependency in tree.gates(FORWARDING):
            for dependent in dependency.dependents:
                causes[dependent].append(dependency.trigger)
    causes[_TIME_ZERO] = []
    for event in tree.events:
        if event.prob:
            causes[event.name].append(_TIME_ZERO)
    return causes


def _common_causes(gates: Sequence[Gate], causes: Mapping[str, list[str]]) -> list[str]:
    """The causes below these gates that act in two places or more.

    Only those can make a tie. Leaving the others out keeps the cost linear on a deep tree.
    """
    uses: Counter[str] = Counter()
    for name in reachable([gate.name for gate in gates], causes.__getitem__):
        uses.update(causes[name])
    return [name for name, count in uses.items() if count > 1]


def _cause_masks(
    tree: FaultTree, causes: Mapping[str, list[str]], common_causes: list[str]
) -> dict[str, int]:
    """For each node, a bit mask of the common causes that can reach it."""
    masks = dict.fromkeys(causes, 0)
    for bit, name in enumerate(common_causes):
        masks[name] = 1 << bit
    order = children_first(tree.nodes, tree.nodes)
    changed = True
    while changed:  # dependencies may form loops, so one pass is not enough
        changed = False
        for name in order:
            before = masks[name]
            for cause in causes[name]:
                masks[name] |= masks[cause]
            changed |= masks[name] != before
    return masks


def _has_tying_inputs(gate: Gate, masks: Mapping[str, int]) -> bool:
    """Any two inputs of a pand can tie. At a por, only a tie with the first input counts."""
    earlier = masks[gate.children[0]]
    for child in gate.children[1:]:
        if earlier & masks[child]:
            return True
        if gate.kind is Kind.PAND:
            earlier |= masks[child]
    return False
