"""The defaults on which tools disagree: filled in by the semantics, with a warning where a result rests on them."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from faultbridge.runtime.errors import listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
    FORWARDING,
    PRIORITY,
    Event,
    FaultTree,
    Gate,
    Kind,
    Node,
    Semantics,
    children_first,
)
from faultbridge.tree.semantics.activation import Activation, activation

Ties = Literal["inclusive", "exclusive"]


def resolve(
    tree: FaultTree,
    semantics: Semantics,
    ties: Ties | None = None,
    dormancy: Fraction | None = None,
) -> FaultTree:
    """The tree with a dormancy factor on every event and a tie rule on every priority gate."""
    inclusive = ties == "inclusive" if ties else semantics == "dft"
    hot = _in_spares(tree, {"hsp"}) if semantics == "nddft" else set()
    nodes: dict[str, Node] = {}
    for name, node in tree.nodes.items():
        if isinstance(node, Event) and node.dorm is None:
            default = Fraction(semantics == "dft" or name in hot)
            node = replace(node, dorm=default if dormancy is None else dormancy)
        elif isinstance(node, Gate) and node.kind in PRIORITY and node.inclusive is None:
            node = replace(node, inclusive=inclusive)
        nodes[name] = node
    warnings = list(tree.warnings)
    awake = activation(tree) if tree.gates([Kind.SPARE]) else Activation({}, frozenset())
    asleep = [nodes[name] for name in awake.never_active(nodes)]
    if slowed := [
        node.name for node in asleep if isinstance(node, Event) and node.rate and node.dorm != 1
    ]:
        warnings.append(
            f"nothing ever activates {listed(slowed)}, so the dormant rate applies for good; see `check`"
        )
    if dormancy is None and (unsure := _unsure_dormancy(tree, awake, semantics)):
        warnings.append(
            f"no dorm= on {listed(unsure)}, which can be dormant: taken as {int(semantics == 'dft')}, "
            "but Storm takes 1, DFTCalc and Virtual Satellite take 0; write dorm= or pass --dormancy"
        )
    bare = [gate for gate in tree.gates(PRIORITY) if gate.inclusive is None and ties is None]
    if unsure := can_tie(tree, bare, semantics):
        warnings.append(
            f"inputs of {listed(unsure)} can fail together: a tie is taken {'to' if inclusive else 'not to'} fail the "
            "gate, but in Storm it does and in Virtual Satellite it does not; write pand<= or pand< (por likewise), "
            "or pass --ties"
        )
    return FaultTree(tree.top, nodes, tree.parameters, tuple(warnings))


def _in_spares(tree: FaultTree, spellings: set[str]) -> set[str]:
    """The nodes in the spares of gates with these keywords. A nested gate's own spares follow its own keyword."""
    spares = [
        unit
        for gate in tree.gates([Kind.SPARE])
        if gate.spelling in spellings
        for unit in gate.children[1:]
    ]
    return set(
        reachable(
            spares,
            lambda n: tree.nodes[n].children[: 1 if tree.nodes[n].kind is Kind.SPARE else None],
        )
    )


def _unsure_dormancy(tree: FaultTree, awake: Activation, semantics: Semantics) -> list[str]:
    unset = [e.name for e in tree.events if e.dorm is None and (e.rate or e.distribution)]
    if not unset:
        return []
    clear = set()
    if semantics == "nddft":
        clear = _in_spares(tree, {"hsp"}) | (
            _in_spares(tree, {"csp"}) - _in_spares(tree, {"wsp", "spare"})
        )
    return [name for name in unset if name in awake.activated_by and name not in clear]


def can_tie(tree: FaultTree, gates: Sequence[Gate], semantics: Semantics) -> list[str]:
    """Those of these priority gates of which two inputs have a common cause within one round."""
    if not gates:
        return []
    causes = {name: list(node.children) for name, node in tree.nodes.items()}
    for dependency in tree.gates(FORWARDING) if semantics == "nddft" else ():
        for dependent in dependency.children[1:]:
            causes[dependent].append(dependency.children[0])
    start = ""  # no node has this name: it stands for the draw at time 0
    causes[start] = []
    for event in tree.events:
        if event.prob:
            causes[event.name].append(start)
    # Only a cause that is listed twice can be common; leaving the others out keeps a deep tree linear.
    listings: dict[str, int] = {}
    for name in reachable([g.name for g in gates], causes.__getitem__):
        for cause in causes[name]:
            listings[cause] = listings.get(cause, 0) + 1
    bit = {
        name: 1 << n for n, name in enumerate(name for name, count in listings.items() if count > 1)
    }
    masks = dict.fromkeys(causes, 0) | bit
    changed = True
    order = children_first(tree.nodes, tree.nodes)
    while changed:
        changed = False
        for name in order:
            mask = masks[name]
            for cause in causes[name]:
                mask |= masks[cause]
            changed |= mask != masks[name]
            masks[name] = mask
    return [
        gate.name
        for gate in gates
        if _overlap([masks[child] for child in gate.children], gate.kind)
    ]


def _overlap(masks: list[int], kind: Kind) -> bool:
    seen = masks[0]
    for mask in masks[1:]:
        if seen & mask:
            return True
        seen |= mask if kind is Kind.PAND else 0
    return False
