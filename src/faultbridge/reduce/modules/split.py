"""A system as a static top over independent dynamic parts and plain events."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, Logic, StaticTop, as_gate, below
from faultbridge.runtime.graphs import connected, reachable, strongly_connected
from faultbridge.tree.model import DEPENDENCY, FORWARDING, STATIC, Event, Gate, Kind, Node
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Split:
    """`logic` leads from the outputs of the `parts` and from plain events to `top`.

    `system` has all of these nodes and fails like the original. In it, a dependency that only static gates lie above
    has become logic; the `hidden` events, its dependents and lots, no longer fail in their original rounds.
    """

    system: System
    top: str
    logic: Logic
    parts: tuple[System, ...]
    hidden: frozenset[str] = frozenset()

    @staticmethod
    def whole(system: System) -> "Split":
        """The system as its own only part."""
        return Split(system, system.outputs[0], {}, (system,))

    @cached_property
    def part_of(self) -> dict[str, int]:
        """The part of each output."""
        return {output: number for number, part in enumerate(self.parts) for output in part.outputs}

    def children(self, name: str) -> tuple[str, ...]:
        """A node's inputs in the static top."""
        return self.logic[name][1] if name in self.logic else ()

    @cached_property
    def module_of(self) -> dict[int, str]:
        """For each part the lowest node that is the only way from it to the top, and shares nothing with the rest."""
        # Dutuit and Rauzy's dates: all visits to what lies below a module fall between entering and leaving it.
        first: dict[Hashable, int] = {}
        last: dict[Hashable, int] = {}
        left: dict[Hashable, int] = {}
        entered_from: dict[Hashable, str] = {}

        def inputs(name: Hashable) -> Iterable[Hashable]:
            return (
                ([self.part_of[name]] if name in self.part_of else self.children(name))
                if isinstance(name, str)
                else ()
            )

        stack, date = [(self.top, iter(inputs(self.top)))], 0
        first[self.top] = last[self.top] = 0
        while stack:
            date += 1
            child = next(stack[-1][1], None)
            if child is None:
                left[stack.pop()[0]] = date
                continue
            last[child] = date
            if child not in first:
                first[child], entered_from[child] = date, stack[-1][0]
                if isinstance(child, str):
                    stack.append((child, iter(inputs(child))))
        span: dict[Hashable, tuple[int, int]] = {
            number: (first[number], last[number]) for number in self.part_of.values()
        }
        modules = set()
        for name in left:
            spans = [span[child] for child in inputs(name)]
            low, high = (
                min((s[0] for s in spans), default=date),
                max((s[1] for s in spans), default=0),
            )
            if low > first[name] and high < left[name]:
                modules.add(name)
            span[name] = (min(low, first[name]), max(high, last[name]))
        found = {}
        for number in range(len(self.parts)):
            found[number] = entered_from[number]
            while found[number] not in modules:
                found[number] = entered_from[found[number]]
        return found

    def merged(self, roots: Collection[str]) -> "Split":
        """The split in which each of these modules is one part, unless it lies within another."""
        logic = below(
            {name: gate for name, gate in self.logic.items() if name not in roots}, self.top
        )
        leaves = dict.fromkeys(
            [self.top, *(child for _, children in logic.values() for child in children)]
        )
        kept = [part for part in self.parts if part.outputs[0] in leaves]
        new = [
            self.system.subsystem([name]) for name in leaves if name in roots and name in self.logic
        ]
        return Split(self.system, self.top, logic, (*kept, *new), self.hidden)


def split(whole: System) -> Split:
    """Split a system with one output. Near linear in its size."""
    system = whole.subsystem(whole.outputs)
    dynamic = _dynamic_nodes(system)
    links = [(name, other) for name in dynamic for other in _tied_to(system, name)]
    part_of = {
        name: number for number, names in enumerate(connected(dynamic, links)) for name in names
    }
    logic, top, plain, hidden = _static_logic(system, dynamic)
    skeleton = StaticTop(logic, top, part_of)

    nodes: dict[str, Node] = {}
    for name, node in system.nodes.items():
        if name in dynamic and isinstance(node, Gate) and node.kind in DEPENDENCY:
            nodes[name] = replace(
                node, children=(node.children[0], *(c for c in node.children[1:] if c in dynamic))
            )
        elif name in dynamic:
            nodes[name] = node
    nodes |= plain | {name: as_gate(name, *gate) for name, gate in skeleton.logic.items()}
    base = replace(system, nodes=nodes, outputs=(skeleton.top,))

    # Static gates over one part alone join it, so that it can stop as soon as they have failed.
    logic = below(
        {name: gate for name, gate in skeleton.logic.items() if name not in skeleton.only},
        skeleton.top,
    )
    outputs: dict[int, dict[str, None]] = {}
    for name in [skeleton.top, *(child for _, children in logic.values() for child in children)]:
        if name in skeleton.only:
            outputs.setdefault(skeleton.only[name], {})[name] = None
    parts = tuple(base.subsystem(list(names)) for names in outputs.values())
    return Split(base, skeleton.top, logic, parts, frozenset(hidden))


def _tied_to(system: System, name: str) -> list[str]:
    """The nodes that have to be in one part with this one. All dependents of a pdep share its lot."""
    node = system.nodes[name]
    return [
        *system.influences(name),
        *(node.children if node.kind in (Kind.PDEP, Kind.RDEP) else ()),
    ]


def _dynamic_nodes(system: System) -> dict[str, None]:
    """The nodes that need a state space: the dynamic ones and all that they depend on."""

    def is_dynamic(node: Node) -> bool:
        if isinstance(node, Event):
            return node.phases > 1 or system.activating_units(node.name) is not None
        return node.kind not in STATIC | FORWARDING

    return reachable(
        [name for name, node in system.nodes.items() if is_dynamic(node)],
        lambda n: _tied_to(system, n),
    )


def _static_logic(
    system: System, dynamic: Mapping[str, None]
) -> tuple[Logic, str, dict[str, Event], set[str]]:
    """The rest as logic, with its top, its plain events, and those among them that are hidden.

    With only static gates above it, a dependent is just an or of itself and its triggers. A loop of dependencies
    is unrolled from "nothing has failed", once for each node at which it closes, which reaches its least fixed point.
    """
    logic: Logic = {}
    plain = {NEVER: Event(NEVER, dorm=Fraction(1))}
    hidden: set[str] = set()
    value: dict[str, str] = {}

    def inputs(name: str) -> list[str]:
        return (
            []
            if name in dynamic
            else [_trigger(system, other) for other in system.influences(name)]
        )

    def add(threshold: int, children: Iterable[str]) -> str:
        name = f"{INTERNAL}s{len(logic)}"
        logic[name] = (threshold, tuple(children))
        return name

    def express(node: Node) -> str:
        causes = [value.get(name, NEVER) for name in inputs(node.name)]
        if isinstance(node, Gate) and node.kind in STATIC:
            return add(node.threshold, causes)
        if isinstance(node, Gate):
            lot = Event(f"{INTERNAL}lot {node.name}", prob=node.value, dorm=Fraction(1))
            plain[lot.name] = lot
            hidden.add(lot.name)
            return add(2, [*causes, lot.name])
        plain[node.name] = replace(node, dorm=Fraction(1))
        own = node.name if node.rate or node.prob or node.distribution else NEVER
        hidden.update([node.name] if causes else [])
        return add(1, [own, *causes]) if causes else own

    for group in strongly_connected(system.outputs, inputs):
        if group[0] in dynamic:
            value[group[0]] = group[0]
            continue
        position = {name: number for number, name in enumerate(group)}
        closing = {
            other
            for name in group
            for other in inputs(name)
            if position.get(other, -1) >= position[name]
        }
        for _ in range(len(closing) + 1):
            for name in group:
                value[name] = express(system.nodes[name])
    return logic, value[system.outputs[0]], plain, hidden


def _trigger(system: System, name: str) -> str:
    """An fdep's trigger, and any other node itself."""
    node = system.nodes[name]
    return node.children[0] if node.kind is Kind.FDEP else name
