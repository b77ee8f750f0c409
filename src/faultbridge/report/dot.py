"""Trees and strategies in the DOT language, with the nearest standard shapes. A name is only ever a label."""

from faultbridge.recovery.automaton import Strategy
from faultbridge.report.lettering import shortened, visible
from faultbridge.report.machine_drawing import arrows
from faultbridge.report.symbols import Symbol, attributes, caption
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT, Event, FaultTree, Kind

_SHAPES = {
    Kind.AND: "house",
    Kind.PAND: "house peripheries=2",
    Kind.OR: "triangle",
    Kind.POR: "triangle peripheries=2",
    Kind.VOT: "trapezium",
    Kind.SPARE: "box peripheries=2",
    **dict.fromkeys(DEPENDENCY, "cds"),
}


def tree_dot(tree: FaultTree) -> str:
    """Edges run from a gate to its children, and are numbered where their order matters."""
    number = {name: n for n, name in enumerate(tree.nodes)}
    nodes, edges = [], []
    for name, node in tree.nodes.items():
        if isinstance(node, Event):
            shape, notes = "ellipse", attributes(node)
        else:
            shape, notes = _SHAPES.get(node.kind, "box"), [caption(node)]
        top = " penwidth=2" if name == tree.top else ""
        nodes.append(
            f"  n{number[name]} [label={_label([shortened(name), *notes])} shape={shape}{top}];"
        )
        symbol = Symbol(node)
        slots = symbol.slots
        for position, child in enumerate(node.children):
            slot = slots[symbol.slot_of(position)] if slots else ""
            words = {"P": "primary", "T": "trigger", "D": ""}.get(slot, slot)
            style = [f"label={_label([words])}"] if words else []
            style += ["style=dashed"] if node.kind in NO_OUTPUT else []
            style += {"T": ["dir=back"], "D": ["dir=forward"]}.get(slot, [])
            edges.append(
                f"  n{number[name]} -> n{number[child]}"
                + (f" [{' '.join(style)}];" if style else ";")
            )
    return "\n".join(["digraph tree {", "  edge [dir=none];", *nodes, *edges, "}\n"])


def strategy_dot(strategy: Strategy) -> str:
    """A cluster for each machine."""
    lines = ["digraph strategy {", "  rankdir=LR;", "  node [shape=circle];"]
    for number, automaton in enumerate(strategy.automata, 1):
        own = f"m{number}_"
        lines += [
            f"  subgraph cluster_{number} {{",
            f'    label="Machine {number}";',
            f"    {own}start [shape=point];",
        ]
        lines += [f'    {own}{state} [label="{state}"];' for state in range(automaton.states)]
        lines.append(f"    {own}start -> {own}{automaton.initial};")
        lines += [
            f"    {own}{a} -> {own}{b} [label={_label(texts)}];"
            for (a, b), texts in arrows(automaton).items()
        ]
        lines.append("  }")
    return "\n".join([*lines, "}\n"])


def _label(lines: list[str]) -> str:
    """Within a label, Graphviz gives a meaning to backslashes and to HTML's entities."""
    escaped = (
        visible(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for text in lines
    )
    return '"' + "\\n".join(escaped) + '"'
