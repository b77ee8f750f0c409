"""Trees and strategies in Graphviz's DOT language, with the nearest standard shapes.

Nodes get numbers for identifiers, so a user's name is only ever a label.
"""

from collections.abc import Iterable, Mapping

from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.report.canvas.lettering import shortened
from faultbridge.report.diagrams.captions import event_captions, gate_caption
from faultbridge.report.diagrams.machines import arrows
from faultbridge.report.diagrams.symbols import DEPENDENTS, PRIMARY, TRIGGER, NodeSymbol
from faultbridge.runtime.text import printable
from faultbridge.tree.model import NO_OUTPUT, Event, FaultTree, Kind, Node

_GATE_SHAPES = {
    Kind.AND: "house",
    Kind.PAND: "house peripheries=2",
    Kind.OR: "triangle",
    Kind.POR: "triangle peripheries=2",
    Kind.VOT: "trapezium",
    Kind.SPARE: "box peripheries=2",
    Kind.FDEP: "cds",
    Kind.PDEP: "cds",
    Kind.RDEP: "cds",
    Kind.SEQ: "box",
    Kind.MUTEX: "box",
}
_SLOT_LABELS = {PRIMARY: "primary", TRIGGER: "trigger", DEPENDENTS: ""}
_SLOT_DIRECTIONS = {TRIGGER: "back", DEPENDENTS: "forward"}


def tree_dot(tree: FaultTree, time_unit: str | None = None) -> str:
    """The tree. Edges run from a gate to its children, and are numbered if their order matters."""
    identifiers = {name: f"n{i}" for i, name in enumerate(tree.nodes)}
    lines = ["digraph tree {", "  edge [dir=none];"]
    for name, node in tree.nodes.items():
        thick_if_top = " penwidth=2" if name == tree.top else ""
        lines.append(f"  {identifiers[name]} [{_node_attributes(node, time_unit)}{thick_if_top}];")
    for node in tree.nodes.values():
        lines.extend(_edge_lines(node, identifiers))
    lines.append("}")
    return "\n".join(lines) + "\n"


def strategy_dot(strategy: Strategy) -> str:
    """The strategy, with a cluster for each machine."""
    lines = ["digraph strategy {", "  rankdir=LR;", "  node [shape=circle];"]
    for number, automaton in enumerate(strategy.automata, start=1):
        lines.append(f"  subgraph cluster_{number} {{")
        lines.extend(f"    {statement};" for statement in _machine_statements(automaton, number))
        lines.append("  }")
    lines.append("}")
    return "\n".join(lines) + "\n"


def _node_attributes(node: Node, time_unit: str | None) -> str:
    if isinstance(node, Event):
        shape = "ellipse"
        captions = event_captions(node, time_unit)
    else:
        shape = _GATE_SHAPES[node.kind]
        captions = [gate_caption(node)]
    return f"label={_label([shortened(node.name), *captions])} shape={shape}"


def _edge_lines(node: Node, identifiers: Mapping[str, str]) -> list[str]:
    symbol = NodeSymbol(node)
    lines = []
    for position, child in enumerate(node.children):
        edge = f"{identifiers[node.name]} -> {identifiers[child]}"
        attributes = " ".join(_edge_attributes(symbol, position))
        lines.append(f"  {edge} [{attributes}];" if attributes else f"  {edge};")
    return lines


def _edge_attributes(symbol: NodeSymbol, position: int) -> list[str]:
    slot = symbol.slots[symbol.slot_of(position)] if symbol.slots else ""
    label = _SLOT_LABELS.get(slot, slot)
    attributes = []
    if label:
        attributes.append(f"label={_label([label])}")
    if symbol.node.kind in NO_OUTPUT:
        attributes.append("style=dashed")
    if slot in _SLOT_DIRECTIONS:
        attributes.append(f"dir={_SLOT_DIRECTIONS[slot]}")
    return attributes


def _machine_statements(automaton: Automaton, number: int) -> list[str]:
    prefix = f"m{number}_"
    statements = [f'label="Machine {number}"', f"{prefix}start [shape=point]"]
    for state in range(automaton.states):
        statements.append(f'{prefix}{state} [label="{state}"]')
    statements.append(f"{prefix}start -> {prefix}{automaton.initial}")
    for arrow in arrows(automaton):
        edge = f"{prefix}{arrow.source} -> {prefix}{arrow.target}"
        statements.append(f"{edge} [label={_label(arrow.texts)}]")
    return statements


def _label(lines: Iterable[str]) -> str:
    return '"' + "\\n".join(map(_escaped, lines)) + '"'


def _escaped(text: str) -> str:
    """Within a label, Graphviz gives a meaning to backslashes, quotes and HTML's entities."""
    text = printable(text)
    text = text.replace("\\", "\\\\")
    text = text.replace('"', '\\"')
    return text.replace("&", "&amp;")
