"""The two defaults on which tools disagree: a missing `dorm`, and a tie at a bare priority gate.

The semantics fills them in, with a warning where a result rests on them.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from faultbridge.runtime.errors import listed
from faultbridge.runtime.graphs import reachable
from faultbridge.tree.model import (
    PRIORITY,
    Event,
    FaultTree,
    Kind,
    Node,
    Semantics,
    children_without_spares,
)
from faultbridge.tree.semantics.activation import activation
from faultbridge.tree.semantics.ties import can_tie

Ties = Literal["inclusive", "exclusive"]

_COLD = Fraction(0)
_HOT = Fraction(1)


def resolve(
    tree: FaultTree,
    semantics: Semantics,
    ties: Ties | None = None,
    dormancy: Fraction | None = None,
) -> FaultTree:
    """The tree with a dormancy factor on every event and a tie rule on every priority gate.

    `ties` and `dormancy` replace the defaults of the semantics. What the file says always wins.
    """
    inclusive = ties == "inclusive" if ties else semantics == "dft"
    nodes = {**tree.nodes, **_events_with_default_dorm(tree, semantics, dormancy)}
    for gate in tree.gates(PRIORITY):
        if gate.inclusive is None:
            nodes[gate.name] = replace(gate, inclusive=inclusive)

    warnings = list(tree.warnings)
    if tree.gates([Kind.SPARE]):
        when_active = activation(tree)
        never_active = [nodes[name] for name in when_active.never_active(nodes)]
        warnings += _never_active_warnings(never_active)
        if dormancy is None:
            warnings += _dormancy_warnings(tree, when_active.activated_by, semantics)
    if ties is None:
        warnings += _tie_warnings(tree, semantics, inclusive)
    return FaultTree(tree.top, nodes, tree.parameters, tuple(warnings))


def _events_with_default_dorm(
    tree: FaultTree, semantics: Semantics, dormancy: Fraction | None
) -> dict[str, Event]:
    """The events that have no `dorm`, each with its default filled in."""
    in_hot_spares = _in_spares_of({"hsp"}, tree)
    filled = {}
    for event in tree.events:
        if event.dorm is None:
            is_hot = semantics == "dft" or event.name in in_hot_spares
            default = _HOT if is_hot else _COLD
            filled[event.name] = replace(event, dorm=default if dormancy is None else dormancy)
    return filled


def _in_spares_of(keywords: set[str], tree: FaultTree) -> set[str]:
    """The nodes in the spares of the gates with these keywords.

    The spares of a nested gate are left out, since they follow that gate's own keyword.
    """
    spares: list[str] = []
    for gate in tree.gates([Kind.SPARE]):
        if gate.spelling in keywords:
            spares += gate.spares
    return set(reachable(spares, lambda name: children_without_spares(tree.nodes[name])))


def _never_active_warnings(never_active: list[Node]) -> Iterator[str]:
    events = [node for node in never_active if isinstance(node, Event)]
    affected = [event.name for event in events if event.rate and event.dorm != 1]
    if affected:
        yield (
            f"nothing ever activates {listed(affected)}, so the dormant rate applies for good; "
            "see `check`"
        )


def _dormancy_warnings(
    tree: FaultTree, dormant: Collection[str], semantics: Semantics
) -> Iterator[str]:
    """Name the events without `dorm` that can be dormant, unless a gate's keyword settles it."""
    without_dorm = [event for event in tree.events if event.dorm is None and event.fails_over_time]
    unsure = [event.name for event in without_dorm if event.name in dormant]
    if semantics == "dft":
        yield from _default_dorm_warnings(unsure, _HOT)
        return
    hot = _in_spares_of({"hsp"}, tree)
    cold = _in_spares_of({"csp"}, tree)
    warm = _in_spares_of({"wsp", "spare"}, tree)
    yield from _conflicting_keyword_warnings(unsure, hot & (cold | warm))
    settled = hot | (cold - warm)
    yield from _default_dorm_warnings([name for name in unsure if name not in settled], _COLD)


def _default_dorm_warnings(unsure: list[str], default: Fraction) -> Iterator[str]:
    if unsure:
        yield (
            f"no dorm= on {listed(unsure)}, which can be dormant: taken as {default}, "
            "but Storm takes 1, DFTCalc and Virtual Satellite take 0; "
            "write dorm= or pass --dormancy"
        )


def _conflicting_keyword_warnings(unsure: list[str], conflicting: set[str]) -> Iterator[str]:
    names = [name for name in unsure if name in conflicting]
    if names:
        yield (
            f"no dorm= on {listed(names)}, in a spare of both an hsp and a csp or wsp: "
            "taken as 1, so it is hot for every gate; write dorm= or pass --dormancy"
        )


def _tie_warnings(tree: FaultTree, semantics: Semantics, inclusive: bool) -> Iterator[str]:
    bare_gates = [gate for gate in tree.gates(PRIORITY) if gate.inclusive is None]
    unsure = can_tie(tree, bare_gates, semantics)
    if unsure:
        effect = "to fail" if inclusive else "not to fail"
        yield (
            f"inputs of {listed(unsure)} can fail together: a tie is taken {effect} the gate, "
            "but in Storm it does and in Virtual Satellite it does not; "
            "write pand<= or pand< (por likewise), or pass --ties"
        )
