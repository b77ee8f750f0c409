"""The translation of a system's static gates and dependencies into Boolean logic.

With only static gates above an event, it does not matter in which round it fails. So a dependent
of an fdep is just the OR of itself and the trigger. For a pdep, the trigger is replaced by the AND
of the trigger and a new event that stands for the draw.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction

from faultbridge.reduce.modules.static_top import INTERNAL, NEVER, Logic, LogicGate
from faultbridge.runtime.graphs import strongly_connected
from faultbridge.tree.model import STATIC, Event, Gate, Kind, Node
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class StaticLogic:
    """Logic whose gate `top` fails when the system does. Its leaves are dynamic nodes and `events`.

    The `hidden` events are the dependents, which now fail only of themselves, and the draws.
    """

    logic: Logic
    top: str
    events: dict[str, Event]
    hidden: frozenset[str]


def static_logic(system: System, dynamic: Collection[str]) -> StaticLogic:
    """All of a system with one output but its `dynamic` nodes, as logic."""
    return _LogicTranslator(system, dynamic).run()


class _LogicTranslator:
    """Translates the nodes one by one, causes before their effects."""

    def __init__(self, system: System, dynamic: Collection[str]) -> None:
        self._system = system
        self._dynamic = dynamic
        self._logic: Logic = {}
        self._events = {NEVER: Event(NEVER, dorm=Fraction(1))}
        self._hidden: set[str] = set()
        self._translation: dict[str, str] = {}  # for each node, the gate or leaf of the logic

    def run(self) -> StaticLogic:
        for component in strongly_connected(self._system.outputs, self._causes):
            self._translate_component(component)
        top = self._translation[self._system.outputs[0]]
        return StaticLogic(self._logic, top, self._events, frozenset(self._hidden))

    def _causes(self, name: str) -> list[str]:
        """The inputs of a static node, with each fdep replaced by its trigger."""
        if name in self._dynamic:
            return []
        causes = []
        for other in self._system.influences(name):
            node = self._system.nodes[other]
            causes.append(node.children[0] if node.kind is Kind.FDEP else other)
        return causes

    def _translate_component(self, component: list[str]) -> None:
        """Translate one node, or all nodes of a loop of dependencies.

        A loop is unrolled, starting from "nothing has failed". Each pass carries failures through
        one more of the nodes at which it closes, so the last pass gives its least fixed point.
        """
        if component[0] in self._dynamic:
            self._translation[component[0]] = component[0]
            return
        passes = 1 + len(self._closing_nodes(component))
        for _ in range(passes):
            for name in component:
                self._translation[name] = self._translate(self._system.nodes[name])

    def _closing_nodes(self, component: list[str]) -> set[str]:
        """The nodes of a component that a pass through it needs before it has translated them."""
        not_yet_translated = set(component)
        closing: set[str] = set()
        for name in component:
            closing.update(not_yet_translated.intersection(self._causes(name)))
            not_yet_translated.remove(name)
        return closing

    def _translate(self, node: Node) -> str:
        causes = [self._translation.get(name, NEVER) for name in self._causes(node.name)]
        if isinstance(node, Event):
            return self._translate_event(node, causes)
        if node.kind in STATIC:
            return self._add_gate(node.threshold, causes)
        return self._translate_pdep(node, trigger=causes[0])

    def _translate_event(self, event: Event, triggers: list[str]) -> str:
        # Its rate does not depend on activation, or it would be dynamic.
        self._events[event.name] = replace(event, dorm=Fraction(1))
        fails_of_itself = event.rate or event.prob or event.distribution
        own_failure = event.name if fails_of_itself else NEVER
        if not triggers:
            return own_failure
        self._hidden.add(event.name)
        return self._add_gate(1, [own_failure, *triggers])

    def _translate_pdep(self, pdep: Gate, trigger: str) -> str:
        draw = f"{INTERNAL}draw {pdep.name}"
        self._events[draw] = Event(draw, prob=pdep.value, dorm=Fraction(1))
        self._hidden.add(draw)
        return self._add_gate(2, [trigger, draw])

    def _add_gate(self, threshold: int, children: list[str]) -> str:
        name = f"{INTERNAL}s{len(self._logic)}"
        self._logic[name] = LogicGate(threshold, tuple(children))
        return name
