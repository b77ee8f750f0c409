"""The step rule of docs/semantics.md with no reductions: the reference for everything else."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from faultbridge.tree.model import DYNAMIC, FORWARDING, RESTRICTION, STATIC, Event, Gate, Kind
from faultbridge.tree.semantics.chance import Draw
from faultbridge.tree.semantics.gates import GateEvaluation, count_failed, is_broken
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True, slots=True)
class State:
    """The tree between two rounds."""

    # The events and gates that have failed, and the dependencies that have fired.
    failed: frozenset[str] = frozenset()
    # The priority gates that can no longer fail.
    fail_safe: frozenset[str] = frozenset()
    # Each working spare gate, with the unit that it holds.
    holds: frozenset[tuple[str, str]] = frozenset()
    # The units that an active gate holds or has held.
    activated: frozenset[str] = frozenset()
    # The dependencies that have had their one draw, whatever its outcome was.
    drawn: frozenset[str] = frozenset()
    # Each Erlang event that has passed a phase, with the number that it has passed.
    phases: frozenset[tuple[str, int]] = frozenset()
    # The state of each machine of the strategy.
    machines: tuple[int, ...] = ()


class _StrategyStep(NamedTuple):
    """The spare that is claimed for each gate, and the states in which the machines end."""

    claims: Mapping[str, str] | None
    machines: tuple[int, ...]


class Interpreter:
    """Runs a system round by round. It keeps no state of its own."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._gates = system.gates(STATIC | DYNAMIC)
        self._static_gates = system.gates(STATIC)
        self._forwarding = system.gates(FORWARDING)
        self._restrictions = system.gates(RESTRICTION)
        self._event_names = frozenset(event.name for event in system.events)
        self._rdeps_on = {event.name: system.rdeps_on(event.name) for event in system.events}
        self._trigger_of = {gate.name: gate.trigger for gate in self._forwarding}
        self._dependents_of = {gate.name: gate.dependents for gate in self._forwarding}
        self._rank = _ranks_of_dependents(self._forwarding)

    # The start and the end of a run

    def initial(self) -> State:
        """The state before anything has failed: every spare gate holds its primary."""
        spare_gates = self.system.gates([Kind.SPARE])
        holds = frozenset((gate.name, gate.primary) for gate in spare_gates)
        machines = tuple(machine.initial for machine in self.system.machines or ())
        return State(holds=holds, activated=self._activate(holds, frozenset()), machines=machines)

    def drawn_at_start(self, draw: Draw) -> list[str]:
        """The `prob=` events that fail at time 0. They start the first round."""
        return [event.name for event in self.system.events if event.prob and draw(event.name)]

    def ended(self, state: State) -> bool:
        """Whether the top has failed, or all outputs if the system has several."""
        return state.failed.issuperset(self.system.outputs)

    # Between rounds

    def next_rounds(self, state: State) -> list[tuple[str, ...]]:
        """Step 4: the rounds that can follow with no time passing, each by its first events.

        Under `dft` each due dependent can start one. Under `nddft` there is at most one, which
        needs no first event, since step 1 gathers the due dependents.
        """
        due = self._due_dependents(state.failed)
        if self.system.semantics == "dft":
            return [(name,) for name in due if self.round(state, [name], _never) is not None]
        if any(self._is_allowed(name, state.failed) for name in due):
            return [()]
        return []

    def rates(self, state: State) -> dict[str, Fraction]:
        """The rate of each event that can fail, or pass a phase, of itself.

        Restrictions are not looked at here: `round` refuses a failure that breaks one.
        """
        rates = {}
        for event in self.system.events:
            if event.name not in state.failed:
                rate = self._rate(event, state)
                if rate:
                    rates[event.name] = rate
        return rates

    def next_phase(self, state: State, name: str, phases: int) -> State | None:
        """The state after an Erlang event has passed a phase, or None if that phase is its last."""
        passed = dict(state.phases).get(name, 0)
        if passed + 1 == phases:
            return None
        others = state.phases - {(name, passed)}
        return replace(state, phases=others | {(name, passed + 1)})

    def _rate(self, event: Event, state: State) -> Fraction:
        rate = event.rate
        if not self._is_active(event.name, state.activated):
            rate *= event.dorm or 0
        for rdep in self._rdeps_on[event.name]:
            if rdep.trigger in state.failed:
                rate *= rdep.value
        return rate

    # One round

    def round(
        self,
        state: State,
        first: Iterable[str],
        draw: Draw,
        claims: Mapping[str, str] | None = None,
    ) -> State | None:
        """The state after the round that `first` starts, or None if it would break a restriction.

        `claims`, from gate to spare, take the place of the system's own strategy.
        """
        return self.settle(state, self.event_set(state, first, draw), draw, claims)

    def event_set(self, state: State, first: Iterable[str], draw: Draw) -> State:
        """Step 1: the state with the round's events failed, and the static gates above them."""
        failed = self._with_static_gates(state.failed.union(first))
        drawn = set(state.drawn)
        if self.system.semantics == "nddft":
            failed = self._with_dependents(failed, drawn, draw)
        return replace(state, failed=failed, drawn=frozenset(drawn))

    def settle(
        self, old: State, closed: State, draw: Draw, claims: Mapping[str, str] | None = None
    ) -> State | None:
        """Steps 2 and 3, from the state before the round and the one that `event_set` gave."""
        machines = closed.machines
        if claims is None:
            claims, machines = self._ask_strategy(old, closed)

        gates = GateEvaluation(
            failed_before=old.failed,
            failed=set(closed.failed),
            fail_safe=set(old.fail_safe),
            holds=dict(old.holds),
            claims=claims,
        )
        gates.run(self._gates)
        failed = frozenset(gates.failed)
        if self._breaks_restriction(old.failed, failed):
            return None

        drawn = set(closed.drawn)
        fired = self._fire_dependencies(failed, drawn, draw)
        holds = frozenset(gates.holds.items())
        return State(
            failed=failed | fired,
            fail_safe=frozenset(gates.fail_safe),
            holds=holds,
            activated=self._activate(holds, old.activated),
            drawn=frozenset(drawn),
            phases=old.phases,
            machines=machines,
        )

    def events_between(self, before: State, after: State) -> frozenset[str]:
        """The basic events that failed from one state to another."""
        return (after.failed - before.failed) & self._event_names

    def _ask_strategy(self, old: State, closed: State) -> _StrategyStep:
        """Step 2: every machine sees the event set. Of two claims for a gate the first counts."""
        if self.system.machines is None:
            return _StrategyStep(None, closed.machines)
        events = self.events_between(old, closed)
        claims: dict[str, str] = {}
        targets = []
        for machine, machine_state in zip(self.system.machines, closed.machines):
            target, actions = machine.step(machine_state, events)
            targets.append(target)
            claims = {claim.gate: claim.spare for claim in actions} | claims
        return _StrategyStep(claims, tuple(targets))

    # Dependencies

    def _with_dependents(
        self, failed: frozenset[str], drawn: set[str], draw: Draw
    ) -> frozenset[str]:
        """The failed nodes, closed under the dependencies and the static gates."""
        while True:
            failed |= self._fire_dependencies(failed, drawn, draw)
            with_due = self._with_due_dependents(failed)
            if with_due == failed:
                return failed
            failed = with_due

    def _fire_dependencies(self, failed: frozenset[str], drawn: set[str], draw: Draw) -> set[str]:
        """The dependencies that fire now. Each has one chance, which is recorded in `drawn`."""
        fired = set()
        for name, trigger in self._trigger_of.items():
            if trigger in failed and name not in drawn:
                drawn.add(name)
                if self.system.nodes[name].kind is Kind.FDEP or draw(name):
                    fired.add(name)
        return fired

    def _due_dependents(self, failed: frozenset[str]) -> list[str]:
        """The working dependents of the dependencies that have fired, in file order."""
        dependents: set[str] = set()
        for name, events in self._dependents_of.items():
            if name in failed:
                dependents.update(events)
        return sorted(dependents - failed, key=self._rank.__getitem__)

    def _with_due_dependents(self, failed: frozenset[str]) -> frozenset[str]:
        """The failed nodes with each due dependent that no restriction blocks at its turn."""
        due = self._due_dependents(failed)
        if due and not self._restrictions:
            return self._with_static_gates(failed.union(due))
        for name in due:
            if self._is_allowed(name, failed):
                failed = self._with_static_gates(failed | {name})
        return failed

    def _with_static_gates(self, failed: frozenset[str]) -> frozenset[str]:
        """The failed nodes with the static gates that they fail. Other gates keep their status."""
        result = set(failed)
        for gate in self._static_gates:
            if gate.name in result or result.isdisjoint(gate.children):
                continue
            if count_failed(gate.children, result) >= gate.threshold:
                result.add(gate.name)
        return frozenset(result)

    # Restrictions

    def _is_allowed(self, dependent: str, failed: frozenset[str]) -> bool:
        if not self._restrictions:
            return True
        return not self._breaks_restriction(failed, self._with_static_gates(failed | {dependent}))

    def _breaks_restriction(self, before: frozenset[str], after: frozenset[str]) -> bool:
        for restriction in self._restrictions:
            if is_broken(restriction, after) and not is_broken(restriction, before):
                return True
        return False

    # Activation

    def _is_active(self, name: str, activated: frozenset[str]) -> bool:
        units = self.system.activated_by.get(name)
        return units is None or not activated.isdisjoint(units)

    def _activate(
        self, holds: frozenset[tuple[str, str]], activated: frozenset[str]
    ) -> frozenset[str]:
        """The activated units, with those that active gates now hold.

        A unit may contain a spare gate, whose own unit is then activated in turn.
        """
        activating = holds - self.system.non_activating
        while True:
            waiting = [(gate, unit) for gate, unit in activating if unit not in activated]
            newly = [unit for gate, unit in waiting if self._is_active(gate, activated)]
            if not newly:
                return activated
            activated = activated.union(newly)


def _ranks_of_dependents(dependencies: Iterable[Gate]) -> dict[str, int]:
    """The order in which dependents are first listed. It decides which of two in a mutex fails."""
    rank: dict[str, int] = {}
    for dependency in dependencies:
        for name in dependency.dependents:
            rank.setdefault(name, len(rank))
    return rank


def _never(name: str) -> bool:
    """A draw for a round that is only tried: no pdep fires."""
    return False
