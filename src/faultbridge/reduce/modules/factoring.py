"""Flattening Boolean logic, and taking common inputs out of its gates by the distributive laws.

A common cause makes gates depend on each other. Once it stands above them they may be independent:
`AND(OR(X, A), OR(X, B))` becomes `OR(X, AND(A, B))`.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

from faultbridge.reduce.modules.logic_builder import LogicBuilder
from faultbridge.reduce.modules.static_top import NEVER, Logic, LogicGate
from faultbridge.tree.model import Kind


def add_factored(builder: LogicBuilder, logic: Logic, top: str) -> str:
    """Add a flattened and factored copy of the logic to the builder, and return its top."""
    uses: Counter[str] = Counter()
    for gate in logic.values():
        uses.update(gate.children)
    _declare_shared_leaves(builder, logic, uses)

    inlined = _gates_to_inline(logic, uses)
    copy_of: dict[str, str] = {}
    for name, gate in logic.items():
        if name in inlined:
            continue
        inputs = [copy_of.get(child, child) for child in _flat_inputs(gate, logic, inlined)]
        threshold = len(inputs) if gate.kind is Kind.AND else gate.threshold
        copy_of[name] = _add_factored_gate(builder, threshold, inputs)
        if uses[name] > 1 and copy_of[name] != NEVER:
            builder.declare_shared(copy_of[name])
    return copy_of.get(top, top)


def _declare_shared_leaves(builder: LogicBuilder, logic: Logic, uses: Counter[str]) -> None:
    leaves = [name for name in uses if name not in logic]
    uses_with_part: Counter[Hashable] = Counter()
    for leaf in leaves:
        uses_with_part[builder.part_or_self(leaf)] += uses[leaf]
    for leaf in leaves:
        if uses_with_part[builder.part_or_self(leaf)] > 1:
            builder.declare_shared(leaf)


def _gates_to_inline(logic: Logic, uses: Counter[str]) -> set[str]:
    """The ANDs whose only use is in an AND, and the ORs whose only use is in an OR.

    The builder would flatten them too, but level by level, in quadratic time for a deep chain.
    """
    inlined = set()
    for gate in logic.values():
        for child in gate.children:
            if child in logic and uses[child] == 1 and gate.can_take_over(logic[child]):
                inlined.add(child)
    return inlined


def _flat_inputs(gate: LogicGate, logic: Logic, inlined: set[str]) -> list[str]:
    """The inputs of a gate from left to right, with each inlined gate replaced by its own."""
    inputs = []
    stack = list(reversed(gate.children))
    while stack:
        child = stack.pop()
        if child in inlined:
            stack += reversed(logic[child].children)
        else:
            inputs.append(child)
    return inputs


def _add_factored_gate(builder: LogicBuilder, threshold: int, children: list[str]) -> str:
    """Add a gate, with what its inputs have in common taken out."""
    name = builder.add_gate(threshold, children)
    if name in children:  # NEVER or a single input is all that is left
        return name
    gate = builder.logic[name]
    if gate.kind is Kind.VOT:
        return _factor_out(builder, gate) or name

    # The inputs of an AND or an OR can be grouped at will, so each group is factored on its own.
    inputs: list[str] = []
    changed = False
    for group in builder.dependent_groups(gate.children):
        factored = _factor_group(builder, gate, group)
        changed = changed or factored is not None
        inputs += group if factored is None else [factored]
    return builder.add_junction(gate.kind, inputs) if changed else name


def _factor_group(builder: LogicBuilder, junction: LogicGate, group: list[str]) -> str | None:
    """A node for some inputs of an AND or OR, if they all have an input in common."""
    if len(group) == 1:
        return None
    threshold = min(junction.threshold, len(group))
    return _factor_out(builder, LogicGate(threshold, tuple(group)))


def _factor_out(builder: LogicBuilder, gate: LogicGate) -> str | None:
    """A node that fails like the gate, if all its inputs are ORs, or all ANDs, of a common input.

    For any k-of-n gate G, `G(OR(X, A), OR(X, B), …)` is `OR(X, G(A, B, …))`, and so with AND.
    """
    for kind in (Kind.OR, Kind.AND):
        operands = [_operands(builder.logic, child, kind) for child in gate.children]
        common = set(operands[0]).intersection(*operands[1:])
        if not common:
            continue
        remainders = [_without(names, common) for names in operands]
        if all(remainders):
            inner_inputs = [builder.add_junction(kind, names) for names in remainders]
            inner = _add_factored_gate(builder, gate.threshold, inner_inputs)
            common_in_order = [name for name in operands[0] if name in common]
            return builder.add_junction(kind, [*common_in_order, inner])
    return None


def _operands(logic: Logic, name: str, kind: Kind) -> Sequence[str]:
    """The inputs of a node that is seen as an AND or an OR. Any other node is its only input."""
    if name in logic and logic[name].kind is kind:
        return logic[name].children
    return [name]


def _without(names: Sequence[str], dropped: set[str]) -> list[str]:
    return [name for name in names if name not in dropped]
