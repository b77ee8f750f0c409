"""Interchangeable copies are counted: states that differ only in which copy is which coincide.

After every command, a step that takes no time sorts the copies by their states. Of equal copies
only the first can then fail, at as many times the rate as there are. Any exchange of copies leaves
the measures as they are, so a sort that misses an equality only costs states.
"""

import math
from collections.abc import Sequence
from functools import cached_property

from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    ZERO,
    Expr,
    any_of,
    binary,
    const,
    equals,
    ite,
    total,
)
from faultbridge.encode.model import Branch, Variable, identifier
from faultbridge.encode.sorting import (
    LARGEST_KEY,
    Digit,
    in_rising_order,
    packed,
    run_lengths,
    unpacked,
)
from faultbridge.encode.tree.encoding import Effect
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.state import SymbolicState, any_state
from faultbridge.encode.tree.variables import VariableKey, VariableKind
from faultbridge.tree.model import Event
from faultbridge.tree.semantics.symmetry import Copy, CountingMachine, Interchangeable, Symmetry

_OF_NO_NODE = (VariableKind.MACHINE, VariableKind.STAGE)
_KINDS_OF_NODES = [kind for kind in VariableKind if kind not in _OF_NO_NODE]


class Counting:
    """The variables and the step with which one plan counts the copies of a `symmetry`."""

    def __init__(self, plan: EncodingPlan, symmetry: Symmetry) -> None:
        self._plan = plan
        self._groups = [group for group in symmetry if self._can_be_sorted(group)]
        self._is_sorted = Variable("is_sorted", False, note="the copies are sorted")

    def __bool__(self) -> bool:
        return bool(self._groups)

    @property
    def is_sorted(self) -> Expr:
        """Whether the sorting step has been taken. No other command is enabled before."""
        return self._is_sorted.expr

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The variables that counting adds."""
        counts = [count for of_group in self.counts for count in of_group]
        return (self._is_sorted, *counts) if self else ()

    @cached_property
    def counts(self) -> list[list[Variable]]:
        """For each group and copy, how many equal copies it stands for."""
        return [
            [
                Variable(
                    identifier(f"equal{number}_", position, copy.nodes[0]),
                    initial=0,
                    bounds=(0, len(group.copies)),
                    note=f"equal copies: {copy.nodes[0]}",
                )
                for position, copy in enumerate(group.copies)
            ]
            for number, group in enumerate(self._groups)
        ]

    def counts_of(self, name: str) -> list[Expr]:
        """The count of each copy that a node lies in. Their product is what it stands for."""
        return self._counts_by_node.get(name, [])

    def stands_for_any(self, name: str) -> list[Expr]:
        """The conditions under which a node is the first of its equals."""
        return [binary("<", ZERO, count) for count in self.counts_of(name)]

    def unsorted(self, branch: Branch, effect: Effect) -> Branch:
        """The branch, followed by the sorting step unless it leaves the state as it is."""
        return Branch({**branch.updates, self._is_sorted.name: ~effect.occurs}, branch.probability)

    def sorting_step(self) -> Branch:
        """The branch that sorts every group and counts its copies."""
        state = any_state(self._plan)
        keys = {group: self._sort(group, state) for group in self._groups}
        updates = {self._is_sorted.name: TRUE}
        for key, value in state.changes.items():
            if value is not self._plan.unchanged[key]:
                updates[self._plan.variables[key].name] = value
        for group, counts in zip(self._groups, self.counts):
            if self._is_nested(group):  # it has been moved since
                keys[group] = [packed(self._digits(group, copy, state)) for copy in group.copies]
            updates.update(zip((count.name for count in counts), run_lengths(keys[group])))
        return Branch(updates)

    @cached_property
    def never_first_to_decide(self) -> frozenset[str]:
        """The choosing gates that need no commands, as sorting puts an undecided copy first."""
        gates = [self._deciding_gate(g, copy) for g in self._groups for copy in g.copies[1:]]
        return frozenset(filter(None, gates))

    @cached_property
    def never_first_to_fail(self) -> frozenset[str]:
        """The primaries that need no commands, since a working one is always sorted to the front.

        That is so if a copy is a gate with a primary that concerns nothing else: all copies whose
        primary works are then in their initial state, which has the least key.
        """
        primaries = []
        for group in self._groups:
            if self._is_gate_with_own_primary(group.copies[0]):
                primaries += [copy.nodes[1] for copy in group.copies[1:]]
        return frozenset(primaries)

    def _is_gate_with_own_primary(self, copy: Copy) -> bool:
        system = self._plan.system
        if not copy.is_gate_with_primary(system):
            return False
        gate, primary = (system.nodes[name] for name in copy.nodes)
        watching = [each for each in system.machines or () if primary.name in each.events]
        return (
            isinstance(primary, Event)
            and primary.phases == 1
            and system.affected(primary.name) == [gate.name]
            and all(isinstance(machine, CountingMachine) for machine in watching)
        )

    def _sort(self, group: Interchangeable, state: SymbolicState) -> list[Expr]:
        """Sort a group's copies. If they are spares, tell each holder where its own has gone."""
        digits = [self._digits(group, copy, state) for copy in group.copies]
        keys = in_rising_order([packed(each) for each in digits])
        holders = [self._unpack(c, key, digits[0], state) for c, key in zip(group.copies, keys)]
        for number, name in enumerate(group.gates):
            gate = self._plan.system.gate(name)
            position = state.number(VariableKind.USES, name)
            for copy, holder in zip(group.copies, holders):
                new_position = const(gate.children.index(copy.nodes[0]))
                position = ite(equals(holder, number), new_position, position)
            state.set(VariableKind.USES, name, position)
        return keys

    def _unpack(self, copy: Copy, key: Expr, like: Sequence[Digit], state: SymbolicState) -> Expr:
        """Give a copy the state in a key, and return the first digit, which is no variable."""
        first_digit, *values = unpacked(key, like)
        for variable, value in zip(self._variables_of(copy), values):
            state.set(*variable, value)
        return first_digit

    def _digits(self, group: Interchangeable, copy: Copy, state: SymbolicState) -> list[Digit]:
        """What a copy is sorted by: its holder or whether it has decided, then its variables."""
        deciding = self._deciding_gate(group, copy)
        if group.gates:
            first = Digit(self._holder(group, copy.nodes[0], state), len(group.gates) + 1)
        elif deciding:
            first = Digit(~state.has_lost_unit(self._plan.system.gate(deciding)), 2)
        else:
            first = Digit(FALSE, 2)
        variables = self._variables_of(copy)
        return [first, *(Digit(state.value(key), self._radix(key)) for key in variables)]

    def _holder(self, group: Interchangeable, spare: str, state: SymbolicState) -> Expr:
        """The number of the gate that holds a spare, or the number of gates if none does."""
        gates = [self._plan.system.gate(name) for name in group.gates]
        holds = [state.holds(gate, gate.children.index(spare)) for gate in gates]
        number = total(ite(condition, const(n), ZERO) for n, condition in enumerate(holds))
        return ite(any_of(holds), number, const(len(gates)))

    def _deciding_gate(self, group: Interchangeable, copy: Copy) -> str | None:
        """The copy's one choosing gate, if the first copy's decides before all the others'."""
        plan = self._plan
        places = [n for n, name in enumerate(copy.nodes) if name in plan.choosing_names]
        if len(places) != 1 or self._is_nested(group):
            return None
        turns = [plan.position[each.nodes[places[0]]] for each in group.copies]
        return copy.nodes[places[0]] if turns[0] == min(turns) else None

    def _variables_of(self, copy: Copy) -> list[VariableKey]:
        """Which spare a gate holds comes last, since the sorting of the spares changes it."""
        keys = [(kind, name) for kind in _KINDS_OF_NODES for name in copy.nodes]
        keys += [(VariableKind.MACHINE, str(number)) for number in copy.machines]
        existing = [key for key in keys if key in self._plan.variables]
        return sorted(existing, key=lambda key: key[0] is VariableKind.USES)

    def _radix(self, key: VariableKey) -> int:
        _, highest = self._plan.variables[key].bounds or (0, 1)
        return highest + 1

    def _can_be_sorted(self, group: Interchangeable) -> bool:
        """Whether all copies have the same variables, and those fit into one key."""
        radices = {tuple(map(self._radix, self._variables_of(copy))) for copy in group.copies}
        largest = (len(group.gates) + 2) * math.prod(next(iter(radices)))
        return len(radices) == 1 and largest <= LARGEST_KEY

    def _is_nested(self, group: Interchangeable) -> bool:
        """Whether a group lies within one copy of another, which then comes later."""
        return self.counts_of(group.copies[0].nodes[0])[-1] is not self._first_count[group]

    @cached_property
    def _first_count(self) -> dict[Interchangeable, Expr]:
        return {group: counts[0].expr for group, counts in zip(self._groups, self.counts)}

    @cached_property
    def _counts_by_node(self) -> dict[str, list[Expr]]:
        by_node: dict[str, list[Expr]] = {}
        for group, counts in zip(self._groups, self.counts):
            for copy, count in zip(group.copies, counts):
                for name in copy.nodes:
                    by_node.setdefault(name, []).append(count.expr)
        return by_node
