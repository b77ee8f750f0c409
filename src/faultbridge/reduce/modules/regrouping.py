"""Giving the inputs of an AND or OR that depend on each other a gate of their own.

That gate can then be a module. If A and C are outputs of one part, `AND(A, B, C)` becomes
`AND(AND(A, C), B)`.
"""

from collections.abc import Hashable

from faultbridge.reduce.modules.logic_builder import LogicBuilder
from faultbridge.reduce.modules.static_top import gates_below
from faultbridge.tree.model import Kind


def add_regrouped(builder: LogicBuilder, top: str) -> str:
    """Add a regrouped copy of the builder's logic below `top`, and return its top."""
    copy_of: dict[str, str] = {}
    for name, gate in gates_below(builder.logic, top).items():
        children = [copy_of.get(child, child) for child in gate.children]
        kind = gate.kind
        if kind is Kind.VOT:
            copy_of[name] = builder.add_gate(gate.threshold, children, flatten=False)
        else:
            groups = builder.dependent_groups(children)
            inputs = [_add_group(builder, kind, group) for group in groups]
            copy_of[name] = builder.add_junction(kind, inputs, flatten=False)
        builder.declare_replacement(name, copy_of[name])
    return copy_of.get(top, top)


def _add_group(builder: LogicBuilder, kind: Kind, group: list[str]) -> str:
    """A node for a group of inputs, within which those of each part have a gate of their own."""
    if len(group) == 1:
        return group[0]
    by_part: dict[Hashable, list[str]] = {}
    for name in group:
        by_part.setdefault(builder.part_or_self(name), []).append(name)
    inputs = [builder.add_junction(kind, names, flatten=False) for names in by_part.values()]
    return builder.add_junction(kind, inputs, flatten=False)
