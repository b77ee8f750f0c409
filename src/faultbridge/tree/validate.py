"""From the nodes that a reader found to a well-formed tree."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.tree.model import (
    DEPENDENCY,
    NO_OUTPUT,
    Event,
    FaultTree,
    Gate,
    Kind,
    Node,
    children_first,
)

MAX_NODES = 500_000
MAX_DEPTH = 20_000
MAX_PHASES = 10_000
# Products and quotients of two such numbers still fit a double.
SMALLEST, LARGEST = Fraction(1, 10**100), Fraction(10**100)


def build_tree(
    top: str,
    nodes: Iterable[Node],
    parameters: Sequence[str] = (),
    warnings: Sequence[str] = (),
    top_place: Place | None = None,
) -> FaultTree:
    """Check the nodes, drop the children that have no output, and return the tree."""
    table: dict[str, Node] = {}
    for node in nodes:
        if len(table) == MAX_NODES:
            raise InputError(f"the tree has more than the limit of {MAX_NODES:,} nodes", node.place)
        if node.name in table:
            first = table[node.name].place
            where = f" (first on line {first.line})" if first and first.line else ""
            raise InputError(f"{quoted(node.name)} is declared twice{where}", node.place)
        _check_name(node)
        _check_numbers(node)
        table[node.name] = node
    if top not in table:
        raise InputError(
            f"the top {quoted(top)} is not declared{suggestion(top, table)}", top_place
        )
    if table[top].kind in NO_OUTPUT:
        raise InputError(
            f"the top {quoted(top)} is a {table[top].kind}, which has no output", top_place
        )
    trimmed = []
    for node in list(table.values()):
        if isinstance(node, Gate):
            table[node.name] = checked = _checked_gate(node, table)
            if len(checked.children) < len(node.children):
                trimmed.append(node.name)
    _check_primaries(table)
    _check_depth(table)
    if trimmed:
        dropped = f"dependencies and restrictions have no output, so they are not inputs of {listed(trimmed)}"
        warnings = [*warnings, dropped]
    return FaultTree(top, table, tuple(parameters), tuple(warnings))


def _check_name(node: Node) -> None:
    name = node.name
    if not name or (
        not name.isprintable() and any(unicodedata.category(c) in ("Cc", "Cs") for c in name)
    ):
        raise InputError(f"the name {quoted(name)} is empty or has a control character", node.place)


def _check_numbers(node: Node) -> None:
    def refuse(problem: str) -> InputError:
        return InputError(f"{quoted(node.name)}: {problem}", node.place)

    if isinstance(node, Gate):
        numbers = {"the probability" if node.kind is Kind.PDEP else "the factor": node.value}
    else:
        numbers = {
            "lambda": node.rate,
            "dorm": node.dorm or Fraction(0),
            "the probability": node.prob or Fraction(0),
        }
        if not 1 <= node.phases <= MAX_PHASES:
            raise refuse(f"phases must lie between 1 and {MAX_PHASES:,}")
        if node.distribution and not all(
            SMALLEST <= n <= LARGEST
            for n in (node.distribution.second, abs(node.distribution.first) or 1)
        ):
            raise refuse(
                f"the parameters of the {node.distribution.name} distribution must lie between 1e-100 and 1e100"
            )
        if (
            node.distribution
            and node.distribution.name == "weibull"
            and node.distribution.first <= 0
        ):
            raise refuse("the shape must be positive")
    for what, number in numbers.items():
        if number.numerator < 0:
            raise refuse(f"{what} must not be negative")
        if what == "the probability" and number > 1:
            raise refuse("the probability must not exceed 1")
        extreme = abs(number.numerator.bit_length() - number.denominator.bit_length()) > 300
        if extreme and not SMALLEST <= number <= LARGEST:
            raise refuse(f"{what} must be 0 or lie between 1e-100 and 1e100")


def _checked_gate(gate: Gate, table: dict[str, Node]) -> Gate:
    def refuse(problem: str) -> InputError:
        return InputError(f"{gate.kind} {quoted(gate.name)} {problem}", gate.place)

    for child in gate.children:
        if child not in table:
            raise refuse(f"lists {quoted(child)}, which is not declared{suggestion(child, table)}")
    if gate.kind in DEPENDENCY:
        if len(gate.children) < 2:
            raise refuse("needs a trigger and at least one dependent event")
        if table[gate.children[0]].kind in NO_OUTPUT:
            raise refuse(f"has the trigger {quoted(gate.children[0])}, which has no output")
        for child in gate.children[1:]:
            if not isinstance(table[child], Event):
                raise refuse(
                    f"has the gate {quoted(child)} as a dependent; only basic events can be dependents"
                )
        return gate
    children = tuple(c for c in gate.children if table[c].kind not in NO_OUTPUT)
    if not children:
        raise refuse(
            "has no input"
            + (": dependencies and restrictions have no output" if gate.children else "")
        )
    if gate.kind is Kind.VOT and not 1 <= gate.k <= len(children):
        raise refuse(
            f"has the threshold {gate.k}, which is not between 1 and its {len(children)} inputs"
        )
    if gate.kind in (Kind.SPARE, Kind.MUTEX) and len(set(children)) < len(children):
        raise refuse(f"lists {quoted(Counter(children).most_common(1)[0][0])} twice")
    return gate if len(children) == len(gate.children) else replace(gate, children=children)


def _check_primaries(table: dict[str, Node]) -> None:
    owner: dict[str, str] = {}
    for node in table.values():
        if node.kind is Kind.SPARE and owner.setdefault(node.children[0], node.name) != node.name:
            gates = listed([owner[node.children[0]], node.name])
            raise InputError(
                f"{quoted(node.children[0])} is the primary of two spare gates: {gates}", node.place
            )


def _check_depth(table: dict[str, Node]) -> None:
    depth: dict[str, int] = {}
    for name in children_first(table, table):
        node = table[name]
        for child in node.children:
            if child not in depth:
                through = "" if child == name else f" through {quoted(child)}"
                raise InputError(
                    f"the gates form a cycle: {quoted(name)} is its own input{through}", node.place
                )
        depth[name] = 1 + max((depth[c] for c in node.children), default=0)
        if depth[name] > MAX_DEPTH:
            raise InputError(
                f"{quoted(name)} is nested deeper than the limit of {MAX_DEPTH:,} levels",
                node.place,
            )
