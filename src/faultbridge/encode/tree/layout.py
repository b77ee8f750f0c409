"""The state variables of a system, and the analysis of its shape that all commands share."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    any_of,
    at_least,
    binary,
    const,
    equals,
    var,
)
from faultbridge.encode.model import Variable, identifier
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, PRIORITY, Event, Gate, Kind, Node
from faultbridge.tree.semantics.ordering import ordered_dependents
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

# failed, safe: a node's status. A pdep counts as failed once it has fired, and as drawn once its lot is cast.
# uses: the position of the child that a spare gate holds. taken: a shared spare is held. woken: a unit is awake.
# count: an Erlang event's phases, or an exclusive pand's failed children. machine: a recovery automaton's state.
Field = Literal["failed", "safe", "drawn", "uses", "taken", "woken", "count", "machine", "stage"]
Key = tuple[Field, str]


@dataclass(frozen=True)
class Reductions:
    """`canonical`: what can no longer matter counts as failed. `dominated`: no claim or order that cannot be best."""

    canonical: bool = True
    dominated: bool = True

    @staticmethod
    def none() -> "Reductions":
        """Every state and every choice of the step rule."""
        return Reductions(False, False)


class Layout:
    """With `free`, claims are choices; otherwise the system's machines or the fixed order make them."""

    def __init__(self, system: System, free: bool, reductions: Reductions) -> None:
        self.system, self.free, self.reductions = system, free, reductions
        self.structure = structure = Structure(system)
        self.position = {name: number for number, name in enumerate(system.nodes)}
        self.parents = {
            n: [g.name for g in users if g.kind not in NO_OUTPUT]
            for n, users in system.users.items()
        }
        self.spare_gates = system.gates([Kind.SPARE])
        self.has_dormant_gates = any(gate.name in system.activated_by for gate in self.spare_gates)
        self.choosing = [
            gate
            for gate in self.spare_gates
            if free and (structure.has_choice(gate) if reductions.dominated else gate.children[1:])
        ]
        self.choosing_below: dict[str, list[Gate]] = {}
        for gate in self.choosing:
            for name in structure.above([gate.name]):
                self.choosing_below.setdefault(name, []).append(gate)
        self.forwarding = system.gates(FORWARDING)
        self.dependents = list(
            dict.fromkeys(name for d in self.forwarding for name in d.children[1:])
        )
        # Under dft these fail one a round; the order of the others cannot matter, so they join their trigger's.
        self.ordered = dict.fromkeys(self.dependents if system.semantics == "dft" else ())
        if self.ordered and reductions.dominated:
            matter = ordered_dependents(structure)
            self.ordered = {name: None for name in self.ordered if name in matter}
        self.drawn_events = [e for e in system.events if e.prob and (e.prob < 1 or e.formulas)]
        self.parameters: dict[str, str] = {}
        self.variables: dict[Key, Variable] = {}
        self._declare()
        self.state = {key: variable.expr for key, variable in self.variables.items()}
        self.sleepers = [name for field, name in reversed(self.variables) if field == "woken"]

    def _declare(self) -> None:
        system, structure = self.system, self.structure
        priority = [gate.name for gate in system.gates(PRIORITY)]
        can_be_safe = set(structure.above(priority) if self.reductions.canonical else priority)
        for name, node in system.nodes.items():
            if node.kind not in NO_OUTPUT or node.kind is Kind.PDEP:
                self._add("failed", name, False)
            if node.kind is Kind.PDEP:
                self._add("drawn", name, False)
            if name in can_be_safe and node.kind is not Kind.SPARE:
                self._add("safe", name, False)
            if isinstance(node, Event):
                self._add("count", name, 0, node.phases - 1)
            elif node.kind is Kind.SPARE:
                self._add("uses", name, 0, len(node.children) - 1)
            elif node.kind is Kind.PAND and not node.inclusive:
                self._add("count", name, 0, len(node.children) - 1)
            holders = system.spare_gates_of(name)
            if len(holders) > 1:
                self._add("taken", name, any(gate.children[0] == name for gate in holders))
            if holders and structure.events_activated_by(name):
                self._add("woken", name, False)
        for number, machine in enumerate(system.machines or ()):
            self._add("machine", str(number), machine.initial, machine.states - 1)
        if any(event.prob for event in system.events):
            self._add("stage", "", 0, len(self.drawn_events) + 1)

    def _add(
        self, field: Field, name: str, initial: bool | int, highest: int | None = None
    ) -> None:
        if highest != 0:
            bounds = None if highest is None else (0, highest)
            text = identifier(field, self.position.get(name, 0), name)
            self.variables[field, name] = Variable(text, initial, bounds, f"{field}: {name}")

    def number(self, node: Node, key: str, value: Fraction | None) -> Expr:
        """A node's number, or its formula over the model's parameters."""
        return self._formula(dict(node.formulas).get(key) or value or Fraction(0))

    def _formula(self, formula: Formula | Fraction) -> Expr:
        if isinstance(formula, Fraction):
            return const(formula)
        if not formula.operands:
            return var(
                self.parameters.setdefault(
                    formula.op, identifier("p", len(self.parameters), formula.op)
                ),
                "real",
            )
        left, right = map(self._formula, formula.operands)
        if formula.op != "^":
            return binary(formula.op, left, right)
        power = const(Fraction(1))
        for _ in range(abs(int(right.value))):
            power = binary("*" if right.value > 0 else "/", power, left)
        return power


class View:
    """A state as expressions over the state before a command. The `pinned` nodes are known not to fail."""

    def __init__(
        self, layout: Layout, values: dict[Key, Expr], pinned: Collection[str] = ()
    ) -> None:
        self.layout, self.values, self.pinned = layout, values, pinned

    def copy(self) -> "View":
        """An independent copy."""
        return View(self.layout, dict(self.values), self.pinned)

    def set(self, field: Field, name: str, value: Expr) -> bool:
        """Change a variable, if there is one; tell whether that was a change."""
        if self.values.get((field, name), value) is value or (
            field == "failed" and name in self.pinned
        ):
            return False
        self.values[field, name] = value
        return True

    def flag(self, field: Field, name: str) -> Expr:
        """A Boolean, which is false where there is no variable."""
        return self.values.get((field, name), FALSE)

    def number(self, field: Field, name: str) -> Expr:
        """An integer, which is 0 where there is no variable."""
        return self.values.get((field, name)) or const(0)

    def failed(self, name: str) -> Expr:
        """Whether a node has failed."""
        return self.values["failed", name]

    def is_open(self, name: str) -> Expr:
        """Whether a node can still fail."""
        return ~self.failed(name) & ~self.flag("safe", name)

    def fired(self, dependency: Gate) -> Expr:
        """Whether a dependency is in force."""
        return self.failed(
            dependency.name if dependency.kind is Kind.PDEP else dependency.children[0]
        )

    def holds(self, gate: Gate, position: int) -> Expr:
        """Whether a spare gate that has not failed holds its child at this position."""
        return equals(self.number("uses", gate.name), position)

    def has_lost(self, gate: Gate, since: "View | None" = None) -> Expr:
        """Whether a spare gate's unit has failed and the gate has yet to answer; `since` a state where it had not."""
        changed = [
            (i, u)
            for i, u in enumerate(gate.children)
            if not since or self.failed(u) is not since.failed(u)
        ]
        lost = any_of(self.holds(gate, i) & self.failed(unit) for i, unit in changed)
        return ~self.failed(gate.name) & lost

    def is_free(self, spare: str) -> Expr:
        """Whether a gate that has lost its unit could take this spare."""
        return ~self.failed(spare) & ~self.flag("taken", spare)

    def is_active(self, name: str) -> Expr:
        """Whether an event or a spare gate is active, as far as that matters."""
        units = self.layout.system.activating_units(name)
        return TRUE if units is None else any_of(self.flag("woken", unit) for unit in units)

    def breaks(self, restriction: Gate) -> Expr:
        """Whether a restriction is broken."""
        down = [self.failed(child) for child in restriction.children]
        if restriction.kind is Kind.SEQ:
            return any_of(~earlier & later for earlier, later in zip(down, down[1:]))
        return at_least(2, down)

    def breaks_anew(self, before: "View", restrictions: Iterable[str]) -> Expr:
        """Whether one of these restrictions is broken that was not in an earlier state."""
        gates = map(self.layout.system.gate, restrictions)
        return any_of(self.breaks(gate) & ~before.breaks(gate) for gate in gates)

    def ended(self) -> Expr:
        """Whether all outputs have failed."""
        return all_of(map(self.failed, self.layout.system.outputs))
