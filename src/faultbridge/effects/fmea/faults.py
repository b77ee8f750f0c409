"""Which transitions are faults, where the user says so with `--fault`."""

import re
from collections.abc import Sequence
from dataclasses import replace

from faultbridge.effects.labels import Label, Role
from faultbridge.effects.system import TransitionSystem
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion


def with_faults(system: TransitionSystem, patterns: Sequence[str]) -> TransitionSystem:
    """The system in which the labels that match a pattern are the faults, and no others."""
    names = [label.name for label in system.labels]
    faults: set[str] = set()
    for pattern in patterns:
        faults.update(_matching(pattern, names))
    labels = tuple(_with_role(label, label.name in faults) for label in system.labels)
    return replace(system, labels=labels)


def check_has_faults(system: TransitionSystem, place: Place) -> None:
    """Refuse a system in which no label is a fault."""
    if not any(label.is_fault for label in system.labels):
        known = listed(label.name for label in system.labels) or "none"
        problem = "the model does not say which transitions are faults"
        raise InputError(f"{problem}; name them with --fault (it has {known})", place)


def _matching(pattern: str, names: list[str]) -> list[str]:
    """The name that is the pattern itself, or else all that match it, with `*` for any text."""
    if pattern in names:
        return [pattern]
    literal_pieces = map(re.escape, re.split(r"\*+", pattern))
    expression = re.compile(".*".join(literal_pieces), re.DOTALL)
    matches = [name for name in names if expression.fullmatch(name)]
    if not matches:
        problem = f"--fault: no transition is called {quoted(pattern)}"
        raise InputError(problem + suggestion(pattern, names))
    return matches


def _with_role(label: Label, is_fault: bool) -> Label:
    if is_fault:
        return replace(label, role=Role.FAULT)
    if label.is_fault:
        return replace(label, role=Role.NOMINAL)
    return label
