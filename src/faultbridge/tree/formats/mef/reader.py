"""The files of a model in MEF as a fault tree."""

from collections.abc import Iterator
from dataclasses import replace

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.mef.definitions import MefNames, collect_definitions
from faultbridge.tree.formats.mef.document import parse_document
from faultbridge.tree.formats.mef.expressions import MefExpressions
from faultbridge.tree.formats.mef.gates import constant_event, nodes_of_gate
from faultbridge.tree.formats.values import Settings
from faultbridge.tree.model import FaultTree, Node, children_first
from faultbridge.tree.validate import build_tree

_MOST_TOPS_LISTED = 30


def parse_mef(
    source: Source, settings: Settings, time_unit: str | None, top: str | None
) -> FaultTree:
    """The tree below `top`, or else the whole model under the one gate that nothing uses.

    All of the model has to be valid, whichever top is chosen.
    """
    model = collect_definitions(parse_document(file) for file in source.files)
    gates = [each.name for each in model.events.by_name.values() if each.kind == "gate"]
    if not gates:
        problem = "the model defines no gate; if another file holds the tree, give that file too"
        raise InputError(problem, Place(source.name))
    expressions = MefExpressions(model.parameters, time_unit)
    expressions.assign(settings, source.name)

    # Any gate will do as the top until the cycles are ruled out, which could hide the true one.
    tree = build_tree(gates[0], _nodes(model.events, expressions))
    file_warnings = [warning for file in source.files for warning in file.warnings]
    tree = replace(tree, warnings=(*file_warnings, *expressions.warnings))
    if top is None:
        return replace(tree, top=_only_top(tree, source))
    return _subtree(tree, top, source)


def _nodes(events: MefNames, expressions: MefExpressions) -> Iterator[Node]:
    for event in events.by_name.values():
        if event.kind == "gate":
            yield from nodes_of_gate(event, events)
        elif event.kind == "basic-event":
            yield expressions.basic_event(event)
        else:  # a house event without a constant is false
            is_true = any(constant.truth_value() for constant in event.element.children)
            yield constant_event(event.name, is_true, event.element)


def _unused_gates(tree: FaultTree) -> list[str]:
    gates = tree.gates()
    used = {child for gate in gates for child in gate.children}
    return [gate.name for gate in gates if gate.name not in used]


def _only_top(tree: FaultTree, source: Source) -> str:
    tops = _unused_gates(tree)
    if len(tops) > 1:
        problem = f"the model has {len(tops):,} top gates: {listed(tops, _MOST_TOPS_LISTED)}"
        raise InputError(f"{problem}; choose one with --top", Place(source.name))
    return tops[0]


def _subtree(tree: FaultTree, top: str, source: Source) -> FaultTree:
    """The other trees of the model are left out, so that their size and negations do no harm."""
    if top not in tree.nodes:
        hint = suggestion(top, tree.nodes) or f"; its top gates are {listed(_unused_gates(tree))}"
        raise InputError(f"--top: the model has no node {quoted(top)}{hint}", Place(source.name))
    below_top = set(children_first(tree.nodes, [top]))
    nodes = {name: node for name, node in tree.nodes.items() if name in below_top}
    return replace(tree, top=top, nodes=nodes)
