"""From the nodes that a reader found to a well-formed tree."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.tree.model import (
    DEPENDENCY,
    NO_OUTPUT,
    Distribution,
    Event,
    FaultTree,
    Gate,
    Kind,
    Node,
    children_first,
    gates_among,
)

MAX_NODES = 500_000
MAX_DEPTH = 20_000
MAX_PHASES = 10_000
# Products and quotients of two such numbers still fit a double.
SMALLEST = Fraction(1, 10**100)
LARGEST = Fraction(10**100)
# 2^300 is below 1e100, so a number whose size is within that many bits of 1 is in range.
_SAFE_BITS = 300
# Unicode's control characters and lone surrogates.
_FORBIDDEN_CATEGORIES = ("Cc", "Cs")


def build_tree(
    top: str,
    nodes: Iterable[Node],
    parameters: Sequence[str] = (),
    warnings: Sequence[str] = (),
    top_place: Place | None = None,
) -> FaultTree:
    """The tree of these nodes, or an error at the first that is at fault.

    A child that has no output is dropped from its gate, with a warning.
    """
    by_name = _by_name(nodes)
    _check_top(top, by_name, top_place)
    trimmed = []
    for gate in gates_among(by_name, Kind):
        checked = _checked_gate(gate, by_name)
        if checked is not gate:
            by_name[gate.name] = checked
            trimmed.append(gate.name)
    _check_primaries(by_name)
    _check_cycles_and_depth(by_name)
    if trimmed:
        cause = "dependencies and restrictions have no output"
        warnings = [*warnings, f"{cause}, so they are not inputs of {listed(trimmed)}"]
    return FaultTree(top, by_name, tuple(parameters), tuple(warnings))


def too_many_nodes(place: Place | None) -> InputError:
    """The error for a tree past `MAX_NODES`."""
    return InputError(f"the tree has more than the limit of {MAX_NODES:,} nodes", place)


# Each node by itself


def _by_name(nodes: Iterable[Node]) -> dict[str, Node]:
    by_name: dict[str, Node] = {}
    for node in nodes:
        if len(by_name) == MAX_NODES:
            raise too_many_nodes(node.place)
        if node.name in by_name:
            first = by_name[node.name].place
            where = f" (first on line {first.line})" if first and first.line else ""
            raise InputError(f"{quoted(node.name)} is declared twice{where}", node.place)
        _check_name(node)
        _check_numbers(node)
        by_name[node.name] = node
    return by_name


def _check_name(node: Node) -> None:
    if not node.name or _has_control_character(node.name):
        problem = f"the name {quoted(node.name)} is empty or has a control character"
        raise InputError(problem, node.place)


def _has_control_character(name: str) -> bool:
    if name.isprintable():
        return False
    return any(unicodedata.category(character) in _FORBIDDEN_CATEGORIES for character in name)


def _check_numbers(node: Node) -> None:
    if isinstance(node, Event):
        _check_event_numbers(node)
    elif node.kind is Kind.PDEP:
        _check_probability(node, node.value)
    else:
        _check_range(node, "the factor", node.value)


def _check_event_numbers(event: Event) -> None:
    if not 1 <= event.phases <= MAX_PHASES:
        raise _number_error(event, f"phases must lie between 1 and {MAX_PHASES:,}")
    if event.distribution:
        _check_distribution(event, event.distribution)
    _check_range(event, "lambda", event.rate)
    if event.dorm is not None:
        _check_range(event, "dorm", event.dorm)
    if event.prob is not None:
        _check_probability(event, event.prob)


def _check_distribution(event: Event, distribution: Distribution) -> None:
    first_fits = distribution.first == 0 or SMALLEST <= abs(distribution.first) <= LARGEST
    second_fits = SMALLEST <= distribution.second <= LARGEST
    if not (first_fits and second_fits):
        parameters = f"the parameters of the {distribution.name} distribution"
        raise _number_error(event, f"{parameters} must lie between 1e-100 and 1e100")
    if distribution.name == "weibull" and distribution.shape <= 0:
        raise _number_error(event, "the shape must be positive")


def _check_probability(node: Node, probability: Fraction) -> None:
    if probability > 1:
        raise _number_error(node, "the probability must not exceed 1")
    _check_range(node, "the probability", probability)


def _check_range(node: Node, what: str, number: Fraction) -> None:
    if number.numerator < 0:
        raise _number_error(node, f"{what} must not be negative")
    # Comparing fractions is slow, so their lengths are looked at first.
    bits_from_one = abs(number.numerator.bit_length() - number.denominator.bit_length())
    if bits_from_one > _SAFE_BITS and not SMALLEST <= number <= LARGEST:
        raise _number_error(node, f"{what} must be 0 or lie between 1e-100 and 1e100")


def _number_error(node: Node, problem: str) -> InputError:
    return InputError(f"{quoted(node.name)}: {problem}", node.place)


# Gates and their children


def _checked_gate(gate: Gate, nodes: Mapping[str, Node]) -> Gate:
    """The gate itself, or a copy without the children that have no output."""
    for child in gate.children:
        if child not in nodes:
            hint = suggestion(child, nodes)
            raise _gate_error(gate, f"lists {quoted(child)}, which is not declared{hint}")
    if gate.kind in DEPENDENCY:
        _check_dependency(gate, nodes)
        return gate
    inputs = tuple(child for child in gate.children if nodes[child].kind not in NO_OUTPUT)
    _check_inputs(gate, inputs)
    return gate if inputs == gate.children else replace(gate, children=inputs)


def _check_dependency(dependency: Gate, nodes: Mapping[str, Node]) -> None:
    if not dependency.dependents:
        raise _gate_error(dependency, "needs a trigger and at least one dependent event")
    if nodes[dependency.trigger].kind in NO_OUTPUT:
        problem = f"has the trigger {quoted(dependency.trigger)}, which has no output"
        raise _gate_error(dependency, problem)
    for name in dependency.dependents:
        if not isinstance(nodes[name], Event):
            problem = f"has the gate {quoted(name)} as a dependent"
            raise _gate_error(dependency, f"{problem}; only basic events can be dependents")


def _check_inputs(gate: Gate, inputs: tuple[str, ...]) -> None:
    if not inputs:
        cause = ": dependencies and restrictions have no output" if gate.children else ""
        raise _gate_error(gate, f"has no input{cause}")
    if gate.kind is Kind.NOT and len(inputs) > 1:
        raise _gate_error(gate, f"has {len(inputs)} inputs, but takes one")
    if gate.kind is Kind.VOT and not 1 <= gate.k <= len(inputs):
        problem = f"has the threshold {gate.k}, which is not between 1 and its {len(inputs)} inputs"
        raise _gate_error(gate, problem)
    if gate.kind in (Kind.SPARE, Kind.MUTEX) and len(set(inputs)) < len(inputs):
        repeated, _ = Counter(inputs).most_common(1)[0]
        raise _gate_error(gate, f"lists {quoted(repeated)} twice")


def _gate_error(gate: Gate, problem: str) -> InputError:
    return InputError(f"{gate.kind} {quoted(gate.name)} {problem}", gate.place)


# The tree as a whole


def _check_top(top: str, nodes: Mapping[str, Node], place: Place | None) -> None:
    if top not in nodes:
        raise InputError(f"the top {quoted(top)} is not declared{suggestion(top, nodes)}", place)
    kind = nodes[top].kind
    if kind in NO_OUTPUT:
        raise InputError(f"the top {quoted(top)} is a {kind}, which has no output", place)


def _check_primaries(nodes: Mapping[str, Node]) -> None:
    gate_of_primary: dict[str, str] = {}
    for gate in gates_among(nodes, [Kind.SPARE]):
        if gate.primary in gate_of_primary:
            both = listed([gate_of_primary[gate.primary], gate.name])
            problem = f"{quoted(gate.primary)} is the primary of two spare gates: {both}"
            raise InputError(problem, gate.place)
        gate_of_primary[gate.primary] = gate.name


def _check_cycles_and_depth(nodes: Mapping[str, Node]) -> None:
    depth: dict[str, int] = {}
    for name in children_first(nodes, nodes):
        node = nodes[name]
        deepest_child = 0
        for child in node.children:
            if child not in depth:  # only on a cycle does a child come after its parent
                raise _cycle_error(node, child)
            deepest_child = max(deepest_child, depth[child])
        depth[name] = deepest_child + 1
        if depth[name] > MAX_DEPTH:
            problem = f"{quoted(name)} is nested deeper than the limit of {MAX_DEPTH:,} levels"
            raise InputError(problem, node.place)


def _cycle_error(node: Node, child: str) -> InputError:
    through = "" if child == node.name else f" through {quoted(child)}"
    problem = f"the gates form a cycle: {quoted(node.name)} is its own input{through}"
    return InputError(problem, node.place)
