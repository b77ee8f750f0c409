"""Data that need not be part of the state."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from faultbridge.encode.expr import FALSE, Expr, substitute
from faultbridge.slim.data import Slot, reads
from faultbridge.slim.steps import Rule


def without_constants(
    rules: list[Rule], initial: Mapping[str, Expr]
) -> tuple[list[Rule], dict[str, Expr]]:
    """The rules with the values put in of the slots that no rule changes, and those values."""
    changed = {
        name for rule in rules for name, value in rule.updates.items() if value is not initial[name]
    }
    constants = {name: value for name, value in initial.items() if name not in changed}
    kept = []
    for rule in rules:
        guard, *values = substitute([rule.guard, *rule.updates.values()], constants)
        if guard is not FALSE:
            kept.append(
                Rule(
                    rule.fires, guard, {n: v for n, v in zip(rule.updates, values) if n in changed}
                )
            )
    return kept, constants


def sliced(
    rules: list[Rule], slots: Mapping[str, Slot], observed: Iterable[Expr]
) -> tuple[list[Rule], list[str]]:
    """The rules without the data that nothing reads and that is only ever set to one value, and its names.

    Such writes commute. Data that is set to different values stays, as it is what makes two transitions dependent.
    """
    values = defaultdict(set)
    for rule in rules:
        for name, value in rule.updates.items():
            values[name].add(value)
    read = reads(
        *observed,
        *(rule.guard for rule in rules),
        *(value for own in values.values() for value in own),
    )
    dropped = [
        name
        for name, slot in slots.items()
        if name not in read
        and slot.kind != "mode"
        and [value.op for value in values[name]] == ["const"]
    ]
    gone = set(dropped)
    return [
        replace(r, updates={n: v for n, v in r.updates.items() if n not in gone}) for r in rules
    ], dropped
