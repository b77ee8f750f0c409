"""The step rule, plainly and with no reductions: the reference for everything else."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from faultbridge.tree.model import DYNAMIC, FORWARDING, RESTRICTION, STATIC, Gate, Kind
from faultbridge.tree.semantics.chance import Draw
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True, slots=True)
class State:
    """The tree between two rounds. `failed` also has the dependencies that have fired."""

    failed: frozenset[str] = frozenset()
    fail_safe: frozenset[str] = frozenset()
    holds: frozenset[tuple[str, str]] = frozenset()
    woken: frozenset[str] = frozenset()
    drawn: frozenset[str] = frozenset()
    phases: frozenset[tuple[str, int]] = frozenset()
    machines: tuple[int, ...] = ()


class Interpreter:
    """Runs a system round by round. A `Draw` says whether the lot of a `prob=` event or a pdep comes up."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._gates = system.gates(STATIC | DYNAMIC)
        self._static = [(g.name, g.children, g.threshold) for g in system.gates(STATIC)]
        self._spare_gates = system.gates([Kind.SPARE])
        self._forwarding = system.gates(FORWARDING)
        listed = dict.fromkeys(name for d in self._forwarding for name in d.children[1:])
        self._dependents = {name: number for number, name in enumerate(listed)}
        self._restrictions = system.gates(RESTRICTION)
        self._rdeps = {
            e.name: [d for d in system.dependencies_on(e.name) if d.kind is Kind.RDEP]
            for e in system.events
        }

    def initial(self) -> State:
        """The state before anything has failed."""
        holds = frozenset((gate.name, gate.children[0]) for gate in self._spare_gates)
        return self._wake(
            State(holds=holds, machines=tuple(m.initial for m in self.system.machines or ()))
        )

    def drawn_at_start(self, draw: Draw) -> list[str]:
        """The events that form the first round."""
        return [e.name for e in self.system.events if e.prob and draw(e.name)]

    def ended(self, state: State) -> bool:
        """Whether the run is over."""
        return state.failed.issuperset(self.system.outputs)

    def is_active(self, state: State, name: str) -> bool:
        """Whether a node is active."""
        return name not in self.system.activated_by or not state.woken.isdisjoint(
            self.system.activated_by[name]
        )

    def rates(self, state: State) -> dict[str, Fraction]:
        """The rate of each event that can fail, or pass a phase, of itself; restrictions aside."""
        rates = {}
        for event in self.system.events:
            if event.name not in state.failed:
                rate = (
                    event.rate
                    if self.is_active(state, event.name)
                    else event.rate * (event.dorm or 0)
                )
                for rdep in self._rdeps[event.name]:
                    if rdep.children[0] in state.failed:
                        rate *= rdep.value
                if rate:
                    rates[event.name] = rate
        return rates

    def next_phase(self, state: State, name: str, phases: int) -> State | None:
        """The state after an Erlang event has passed a phase, or None if this is its last one."""
        passed = dict(state.phases).get(name, 0)
        if passed + 1 == phases:
            return None
        return replace(state, phases=state.phases - {(name, passed)} | {(name, passed + 1)})

    def next_rounds(self, state: State) -> list[tuple[str, ...]]:
        """The rounds that can follow at once, by their first events; under `dft` any one of them does."""
        waiting = self._waiting(state.failed)
        if self.system.semantics == "dft":
            return [(name,) for name in waiting if self.round(state, [name], lambda _: False)]
        allowed = [name for name in waiting if not self._blocked(state.failed, name)]
        return [()] if allowed else []

    def round(
        self,
        state: State,
        first: Iterable[str],
        draw: Draw,
        claims: Mapping[str, str] | None = None,
    ) -> State | None:
        """One round, or None if it would break a restriction. `claims` overrule the system's own strategy."""
        return self.settle(state, self.event_set(state, first, draw), draw, claims)

    def event_set(self, state: State, first: Iterable[str], draw: Draw) -> State:
        """Step 1: the state with the round's events failed, and the static gates above them."""
        failed, drawn = self._with_static(state.failed.union(first)), set(state.drawn)
        while self.system.semantics == "nddft":
            before = failed = failed | self._fire(failed, drawn, draw)
            for name in self._waiting(failed):
                if not self._blocked(failed, name):
                    failed = (
                        self._with_static(failed | {name})
                        if self._restrictions
                        else failed | {name}
                    )
            failed = self._with_static(failed)
            if failed == before:
                break
        return replace(state, failed=failed, drawn=frozenset(drawn))

    def events_between(self, before: State, after: State) -> frozenset[str]:
        """The basic events that failed from one state to another."""
        return frozenset(name for name in after.failed - before.failed if name in self._rdeps)

    def settle(
        self, old: State, closed: State, draw: Draw, claims: Mapping[str, str] | None = None
    ) -> State | None:
        """Steps 2 and 3, from the state before the round and the one that `event_set` gave."""
        machines = closed.machines
        if claims is None and self.system.machines is not None:
            steps = [
                m.step(q, self.events_between(old, closed))
                for m, q in zip(self.system.machines, machines)
            ]
            machines = tuple(target for target, _ in steps)
            claims = {
                claim.gate: claim.spare for _, actions in reversed(steps) for claim in actions
            }
        failed, safe, holds, drawn = (
            set(closed.failed),
            set(old.fail_safe),
            dict(old.holds),
            set(closed.drawn),
        )
        for gate in self._gates:
            if gate.name in failed or gate.name in safe or failed.isdisjoint(gate.children):
                continue
            if gate.kind in STATIC:
                fails = sum(child in failed for child in gate.children) >= gate.threshold
            elif gate.kind is Kind.SPARE:
                if holds[gate.name] in failed:
                    del holds[gate.name]
                    free = [
                        s for s in gate.children[1:] if s not in failed and s not in holds.values()
                    ]
                    if wanted := [s for s in free if claims is None or claims.get(gate.name) == s]:
                        holds[gate.name] = wanted[0]
                fails = gate.name not in holds
            elif _out_of_order(gate, old.failed, failed):
                safe.add(gate.name)
                continue
            else:
                fails = failed.issuperset(
                    gate.children if gate.kind is Kind.PAND else gate.children[:1]
                )
            if fails:
                failed.add(gate.name)
        if self._broken(frozenset(failed)) - self._broken(old.failed):
            return None
        failed |= self._fire(frozenset(failed), drawn, draw)
        state = State(
            frozenset(failed),
            frozenset(safe),
            frozenset(holds.items()),
            old.woken,
            frozenset(drawn),
        )
        return self._wake(replace(state, phases=old.phases, machines=machines))

    def _with_static(self, failed: frozenset[str]) -> frozenset[str]:
        result = set(failed)
        for name, children, threshold in self._static:
            if (
                name not in result
                and not result.isdisjoint(children)
                and sum(c in result for c in children) >= threshold
            ):
                result.add(name)
        return frozenset(result)

    def _fire(self, failed: frozenset[str], drawn: set[str], draw: Draw) -> set[str]:
        """The dependencies that fire now; each draws once, when its trigger has failed."""
        due = [d for d in self._forwarding if d.children[0] in failed and d.name not in drawn]
        drawn.update(d.name for d in due)
        return {d.name for d in due if d.kind is Kind.FDEP or draw(d.name)}

    def _waiting(self, failed: frozenset[str]) -> list[str]:
        """In the order in which the file first lists them, which decides between two that exclude each other."""
        due = {
            name for d in self._forwarding if d.name in failed for name in d.children[1:]
        } - failed
        return sorted(due, key=self._dependents.__getitem__)

    def _blocked(self, failed: frozenset[str], name: str) -> bool:
        return bool(
            self._restrictions
            and self._broken(self._with_static(failed | {name})) - self._broken(failed)
        )

    def _broken(self, failed: frozenset[str]) -> set[str]:
        broken = set()
        for restriction in self._restrictions:
            down = [child in failed for child in restriction.children]
            if (
                sum(down) > 1
                if restriction.kind is Kind.MUTEX
                else down != sorted(down, reverse=True)
            ):
                broken.add(restriction.name)
        return broken

    def _wake(self, state: State) -> State:
        while woken := {
            unit
            for gate, unit in state.holds
            if unit not in state.woken
            and (gate, unit) not in self.system.non_activating
            and self.is_active(state, gate)
        }:
            state = replace(state, woken=state.woken | woken)
        return state


def _out_of_order(gate: Gate, before: frozenset[str], failed: set[str]) -> bool:
    """Whether a priority gate that was still open can no longer fail."""
    down = [child in failed for child in gate.children]
    if gate.kind is Kind.POR:
        return any(down[1:]) and not (gate.inclusive and down[0])
    together = sum(child in failed and child not in before for child in gate.children)
    return down != sorted(down, reverse=True) or (together > 1 and not gate.inclusive)
