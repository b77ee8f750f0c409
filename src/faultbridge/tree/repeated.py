"""Warnings about a child that a gate lists twice, where that changes what the gate means."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from faultbridge.runtime.errors import listed, quoted
from faultbridge.tree.model import FaultTree, Gate, Kind

# In an and, an or and a dependency a repetition changes nothing. Spare gates and mutexes refuse it.
_KINDS_THAT_CAN_TELL = (Kind.VOT, Kind.PAND, Kind.POR, Kind.SEQ)
# A generated tree may repeat children in thousands of gates.
_MAX_WARNINGS = 5


def repeated_child_warnings(tree: FaultTree) -> list[str]:
    """One warning for each of the first such gates, and one for all the others."""
    warning_of = dict(_gates_with_warnings(tree))
    warnings = list(warning_of.values())[:_MAX_WARNINGS]
    others = list(warning_of)[_MAX_WARNINGS:]
    if others:
        warnings.append(
            f"a child that is listed twice also changes the meaning of {listed(others)}"
        )
    return warnings


def _gates_with_warnings(tree: FaultTree) -> Iterator[tuple[str, str]]:
    for gate in tree.gates(_KINDS_THAT_CAN_TELL):
        if len(set(gate.children)) == len(gate.children):
            continue
        repeated = _repeats_that_matter(gate)
        if repeated:
            fact = f"{quoted(gate.name)} lists {listed(repeated)} more than once"
            yield gate.name, f"{fact}: {_meaning(gate)}"


def _repeats_that_matter(gate: Gate) -> list[str]:
    children = gate.children
    if gate.kind is Kind.VOT:
        is_plain_or = gate.k == 1
        is_plain_and = gate.k == len(children)
        return [] if is_plain_or or is_plain_and else _repeats(children)
    if gate.kind is Kind.POR:
        ties_with_itself = children[0] in children[1:]
        return [children[0]] if ties_with_itself and not gate.inclusive else []
    if gate.kind is Kind.SEQ or gate.inclusive:
        # Here a tie is in order, so a child may well stand next to itself.
        return _repeats(tuple(child for child, _ in groupby(children)))
    return _repeats(children)


def _repeats(children: tuple[str, ...]) -> list[str]:
    return [child for child, count in Counter(children).items() if count > 1]


def _meaning(gate: Gate) -> str:
    if gate.kind is Kind.VOT:
        return f"its one failure counts that often towards the {gate.k} that fail the gate"
    if gate.kind is Kind.SEQ or gate.inclusive:
        return "it is in order only if it fails together with all that is listed in between"
    if gate.inclusive is None:
        return "it ties with itself, so the gate never fails unless ties are inclusive"
    return "it ties with itself, so the gate never fails"
