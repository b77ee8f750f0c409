"""The step rule for many runs at once. It follows `tree.semantics.interpreter` step by step."""

from typing import NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.chain import Flags
from faultbridge.measures.estimation.layout import Rows, RunStates
from faultbridge.measures.estimation.machines import MachineTable, issued_claims
from faultbridge.tree.model import DYNAMIC, FORWARDING, RESTRICTION, STATIC, Gate, Kind
from faultbridge.tree.semantics.interpreter import Interpreter
from faultbridge.tree.semantics.system import System


class _GateRows(NamedTuple):
    """A gate, its row, and the rows of its children."""

    gate: Gate
    row: int
    children: Indices


class Rounds:
    """Plays the rounds of one system. Under `dft`, pending dependents fail in the order listed."""

    def __init__(self, system: System) -> None:
        self.rows = rows = Rows(system)
        self._system = system
        self._gates = self._with_rows(STATIC | DYNAMIC | {Kind.NOT})
        self._static_gates = self._with_rows(STATIC)
        self._forwarding = self._with_rows(FORWARDING)
        self._restrictions = self._with_rows(RESTRICTION)
        self._spare_gates = self._with_rows({Kind.SPARE})
        self._gate_number = {each.gate.name: n for n, each in enumerate(self._spare_gates)}
        unit_counts = [len(each.children) for each in self._spare_gates]
        self._first_hold = np.cumsum([0, *unit_counts]).tolist()
        self._has_dormant_gates = any(name in system.activated_by for name in self._gate_number)
        listed = [name for each in self._forwarding for name in each.gate.dependents]
        self._dependents = rows.of_all(dict.fromkeys(listed))
        self._outputs = rows.of_all(system.outputs)
        self._tables = [MachineTable(m, rows, self._gate_number) for m in system.machines or ()]

    def initial(self, count: int) -> RunStates:
        """This many runs in which nothing has failed."""
        state = Interpreter(self._system).initial()
        primaries = self.rows.of_all(each.gate.primary for each in self._spare_gates)
        machines = np.array(state.machines, dtype=np.intp)
        failed, decided, taken, activated, blocked = np.zeros((5, len(self.rows.of), count), bool)
        states = RunStates(
            failed,
            decided,
            taken,
            activated,
            blocked,
            holds=np.zeros((self._first_hold[-1], count), bool),
            machines=np.repeat(machines[:, None], count, axis=1),
        )
        states.holds[self._first_hold[:-1]] = True
        states.taken[primaries] = True
        states.activated[self.rows.of_all(state.activated)] = True
        return states

    def ended(self, states: RunStates) -> Flags:
        """Whether the outputs have failed."""
        return np.asarray(states.failed[self._outputs].all(axis=0))

    def is_active(self, name: str, states: RunStates) -> Flags | bool:
        """Whether a node is active."""
        units = self._system.activated_by.get(name)
        if units is None:
            return True
        if len(units) == 1:
            return np.asarray(states.activated[self.rows.of[units[0]]])
        return np.asarray(states.activated[self.rows.of_all(units)].any(axis=0))

    def play(self, states: RunStates, first: Flags, generator: np.random.Generator) -> Flags:
        """The round that the `first` events start in each run, and all that follow it at once.

        The result says where the round took place. Elsewhere a restriction has refused it.
        """
        took_place = self._round(states, first, generator)
        runs = np.arange(states.count)
        pending = states
        while len(self._dependents):
            refused = pending.blocked if self._system.semantics == "dft" else pending.decided
            due = self._due(pending.failed) & ~refused[self._dependents]
            going_on = np.flatnonzero(due.any(axis=0) & ~self.ended(pending))
            if not len(going_on):
                break
            runs, pending = runs[going_on], pending.of_runs(going_on)
            self._follow_up(pending, due[:, going_on], generator)
            states.put(runs, pending)
        return took_place

    def _follow_up(self, states: RunStates, due: Flags, generator: np.random.Generator) -> None:
        """Step 4: one round of pending dependents."""
        first = np.zeros_like(states.failed[self.rows.events])
        if self._system.semantics == "dft":
            first[self._dependents[due.argmax(axis=0)], np.arange(states.count)] = True
        self._round(states, first, generator)

    def _round(self, states: RunStates, first: Flags, generator: np.random.Generator) -> Flags:
        before = states.of_runs(np.arange(states.count)) if self._restrictions else None
        failed_before = states.failed.copy()
        states.failed[self.rows.events] |= first
        held_back = self._event_set(states, generator)
        claims = None
        if self._system.machines is not None:
            failing = states.failed[self.rows.events] & ~failed_before[self.rows.events]
            claims = issued_claims(self._tables, states.machines, failing, len(self._spare_gates))
        failed_in_step_1 = states.failed.copy() if self._restrictions else states.failed
        self._evaluate_gates(states, failed_before, claims)
        self._fire_dependencies(states, generator)
        if self._has_dormant_gates:
            self._activate_nested_units(states)
        if before is None:
            return np.ones(states.count, bool)
        # What was held back in step 1 stays so, unless step 3 has changed something.
        is_unchanged = (states.failed == failed_in_step_1).all(axis=0)
        states.decided[self._dependents] = held_back & is_unchanged
        states.blocked[:] = False
        is_refused = self._newly_broken(failed_before, states.failed)
        before.blocked[self.rows.events] |= first
        refused = np.flatnonzero(is_refused)
        states.put(refused, before.of_runs(refused))
        return ~is_refused

    # Step 1

    def _event_set(self, states: RunStates, generator: np.random.Generator) -> Flags:
        """Close the failed events under the dependencies. Return the dependents held back."""
        if self._system.semantics == "dft" or not self._forwarding:
            return np.zeros((len(self._dependents), states.count), bool)
        while True:
            self._update_static_gates(states.failed)
            self._fire_dependencies(states, generator)
            due = self._due(states.failed)
            if not due.any() or not self._fail_due(states.failed, due):
                return due

    def _fail_due(self, failed: Flags, due: Flags) -> bool:
        """Fail each due dependent that is allowed at its turn. Return whether any was."""
        if not self._restrictions:
            failed[self._dependents] |= due
            return True
        has_changed = False
        for row, is_due in zip(self._dependents, due):
            runs = np.flatnonzero(is_due)
            if len(runs):
                trial = failed[:, runs]
                trial[row] = True
                self._update_static_gates(trial)
                is_allowed = ~self._newly_broken(failed[:, runs], trial)
                failed[:, runs[is_allowed]] = trial[:, is_allowed]
                has_changed |= bool(is_allowed.any())
        return has_changed

    def _due(self, failed: Flags) -> Flags:
        """For each dependent, whether it works although a dependency on it has fired."""
        is_triggered = np.zeros_like(failed[self.rows.events])
        for _, row, children in self._forwarding:
            is_triggered[children[1:]] |= failed[row]
        return is_triggered[self._dependents] & ~failed[self._dependents]

    def _fire_dependencies(self, states: RunStates, generator: np.random.Generator) -> None:
        for gate, row, children in self._forwarding:
            runs = np.flatnonzero(states.failed[children[0]] & ~states.decided[row])
            states.decided[row, runs] = True
            if gate.kind is Kind.PDEP:
                runs = runs[generator.random(len(runs)) < float(gate.value)]
            states.failed[row, runs] = True

    def _update_static_gates(self, failed: Flags) -> None:
        for gate, row, children in self._static_gates:
            failed[row] |= _at_least(gate.threshold, failed[children])

    # Step 3

    def _evaluate_gates(
        self, states: RunStates, failed_before: Flags, claims: Indices | None
    ) -> None:
        failed = states.failed
        for each in self._gates:
            if each.gate.kind in STATIC:
                failed[each.row] = _at_least(each.gate.threshold, failed[each.children])
            elif each.gate.kind is Kind.NOT:
                failed[each.row] = ~failed[each.children[0]]
            elif each.gate.kind is Kind.SPARE:
                self._spare_gate(each, states, claims)
            else:
                _priority_gate(each, states, failed_before)

    def _spare_gate(self, each: _GateRows, states: RunStates, claims: Indices | None) -> None:
        gate, row, units = each
        holds = self._holds_of(gate, states)
        runs = np.flatnonzero((states.failed[units] & holds).any(axis=0))
        if not len(runs):
            return
        holds[:, runs] = False
        for position, spare in enumerate(units[1:].tolist(), 1):
            takes = ~(states.failed[spare, runs] | states.taken[spare, runs])
            if claims is not None:
                takes &= claims[self._gate_number[gate.name], runs] == spare
            taking, runs = runs[takes], runs[~takes]
            holds[position, taking] = True
            states.taken[spare, taking] = True
            if not self._has_dormant_gates and self._activates(gate, position):
                states.activated[spare, taking] = True
        states.failed[row, runs] = True

    def _activate_nested_units(self, states: RunStates) -> None:
        """Activate the units that active gates hold. A gate in such a unit does so in turn."""
        count_before = -1
        while count_before < (count := int(np.count_nonzero(states.activated))):
            count_before = count
            for gate, _, units in reversed(self._spare_gates):
                is_active = self.is_active(gate.name, states)
                for position, holds in enumerate(self._holds_of(gate, states)):
                    if self._activates(gate, position):
                        states.activated[units[position]] |= holds & is_active

    def _holds_of(self, gate: Gate, states: RunStates) -> Flags:
        number = self._gate_number[gate.name]
        return states.holds[self._first_hold[number] : self._first_hold[number + 1]]

    def _activates(self, gate: Gate, position: int) -> bool:
        return (gate.name, gate.children[position]) not in self._system.non_activating

    def _newly_broken(self, before: Flags, after: Flags) -> Flags:
        is_broken = np.zeros(after.shape[1], bool)
        for gate, _, children in self._restrictions:
            is_broken |= _is_broken(gate, after[children]) & ~_is_broken(gate, before[children])
        return is_broken

    def _with_rows(self, kinds: set[Kind] | frozenset[Kind]) -> list[_GateRows]:
        gates = self._system.gates(kinds)
        return [_GateRows(g, self.rows.of[g.name], self.rows.of_all(g.children)) for g in gates]


def _priority_gate(each: _GateRows, states: RunStates, failed_before: Flags) -> None:
    now = states.failed[each.children]
    if each.gate.kind is Kind.PAND:
        is_tie = _at_least(2, now & ~failed_before[each.children])
        is_wrong = _is_out_of_order(now)
        is_complete = now.all(axis=0)
    else:
        is_tie = now[0] & now[1:].any(axis=0)
        is_wrong = ~now[0] & now[1:].any(axis=0)
        is_complete = now[0]
    if not each.gate.inclusive:
        is_wrong = is_wrong | is_tie
    states.decided[each.row] |= is_wrong & ~states.failed[each.row]
    states.failed[each.row] |= is_complete & ~states.decided[each.row]


def _at_least(threshold: int, rows: Flags) -> Flags:
    if threshold == 1:
        return np.asarray(rows.any(axis=0))
    if threshold == len(rows):
        return np.asarray(rows.all(axis=0))
    return np.asarray(rows.sum(axis=0, dtype=np.int32) >= threshold)


def _is_out_of_order(rows: Flags) -> Flags:
    """Whether a working child stands to the left of a failed one."""
    return np.asarray((~rows[:-1] & rows[1:]).any(axis=0))


def _is_broken(restriction: Gate, rows: Flags) -> Flags:
    return _at_least(2, rows) if restriction.kind is Kind.MUTEX else _is_out_of_order(rows)
