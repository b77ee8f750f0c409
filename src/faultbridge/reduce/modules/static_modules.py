"""The static top cut into its modules, each of which can be solved on its own."""

from collections import Counter

from faultbridge.reduce.modules.dutuit_rauzy import modules_below
from faultbridge.reduce.modules.split import Split
from faultbridge.reduce.modules.static_top import INTERNAL, NEGATION, Logic, LogicGate
from faultbridge.tree.model import Kind


def static_modules(split: Split) -> dict[str, Logic]:
    """For each module of the static top its own gates. Inner modules come first.

    The leaves of a module's logic are inner modules, plain events, and the outputs of parts.
    """
    logic = {name: LogicGate(*gate) for name, gate in split.logic.items()}
    roots = modules_below(split.top, split.children_with_parts()) & logic.keys()
    logic, groups = _with_private_inputs_grouped(logic, roots, split)
    roots |= groups

    module_of = {}
    for name in reversed(logic):
        if name in roots:
            module_of[name] = name
        for child in logic[name].children:
            module_of.setdefault(child, module_of[name])
    modules: dict[str, Logic] = {name: {} for name in logic if name in roots}
    for name, gate in logic.items():
        modules[module_of[name]][name] = gate
    return modules


def _with_private_inputs_grouped(
    logic: Logic, modules: set[str], split: Split
) -> tuple[Logic, set[str]]:
    """The logic in which the independent inputs that only one AND or OR uses form a new module.

    Those new gates are returned too. A diagram then has one variable for all their inputs.
    """
    uses: Counter[str] = Counter()
    for gate in logic.values():
        uses.update(gate.children)

    def is_private(name: str) -> bool:
        is_independent = name in modules if name in logic else not split.has_fellow_outputs(name)
        return is_independent and uses[name] == 1

    grouped: Logic = {}
    groups = set()
    for name, gate in logic.items():
        private = tuple(filter(is_private, gate.children))
        is_junction = gate.threshold != NEGATION and gate.kind is not Kind.VOT
        if is_junction and 1 < len(private) < len(gate.children):
            group = f"{INTERNAL}inputs of {name}"
            groups.add(group)
            grouped[group] = _junction(gate.kind, private)
            others = [child for child in gate.children if not is_private(child)]
            gate = _junction(gate.kind, (*others, group))
        grouped[name] = gate
    return grouped, groups


def _junction(kind: Kind, children: tuple[str, ...]) -> LogicGate:
    return LogicGate(1 if kind is Kind.OR else len(children), children)
