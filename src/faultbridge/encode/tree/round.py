"""The step rule on expressions. Only the nodes that a command can reach are evaluated."""

import heapq
from collections.abc import Callable, Iterable, Mapping

from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    any_of,
    at_least,
    binary,
    const,
    ite,
    total,
)
from faultbridge.encode.tree.layout import View
from faultbridge.encode.tree.machines import step_machines
from faultbridge.tree.model import FORWARDING, RESTRICTION, STATIC, Event, Gate, Kind
from faultbridge.tree.semantics.chance import Draw


class Round:
    """What one command does: `now` starts as `before` and ends as the state after it.

    A gate with a choice keeps its failed unit until a later command decides; the dynamic gates above it wait.
    """

    def __init__(self, before: View) -> None:
        self.layout, self.system = before.layout, before.layout.system
        self.before, self.now = before, before.copy()
        self.failing: dict[str, Expr] = {}
        self.claims: dict[tuple[str, str], Expr] = {}
        self._deciding = False
        self._first: Mapping[str, Expr] = {}
        self._changed: dict[str, None] = {}
        self._undecided: dict[str, Expr] = {}
        self._claimed: Mapping[str, Mapping[str, Expr]] | None = None

    def fail(self, first: Mapping[str, Expr], draw: Draw, pending: Iterable[Gate] = ()) -> None:
        """A round that starts from these events, or from the dependents of `pending` dependencies."""
        self._first = first
        for name, fails in first.items():
            self.now.set("failed", name, fails)
        self._close(self._static(self.now, list(first)), draw, list(pending))
        for name in self._changed:
            if isinstance(self.system.nodes[name], Event):
                self.failing[name] = self.now.failed(name) & ~self.before.failed(name)
                self.now.set(
                    "count",
                    name,
                    ite(self.now.failed(name), const(0), self.now.number("count", name)),
                )
        if self.system.machines is not None:
            self._claimed = step_machines(self.now, self.failing)
        self._gates(parent for name in self._changed for parent in self.layout.parents[name])
        self._wake(everything=False)

    def decide(self, gate: Gate, position: int | None) -> None:
        """The first undecided gate takes its child at `position`, or declines."""
        self._deciding = True
        later = self.layout.choosing[self.layout.choosing.index(gate) + 1 :]
        self._undecided = {g.name: self.before.has_lost(g) for g in later}
        rivals = []
        if position is None:
            self.now.set("failed", gate.name, TRUE)
            self.now.set("uses", gate.name, const(0))
        else:
            self._take(gate, {position: TRUE})
            rivals = [
                g.name
                for g in self.system.spare_gates_of(gate.children[position])
                if g.name in self._undecided
            ]
        self._gates([*self.layout.parents[gate.name], *rivals])
        self._wake(everything=True)

    def broken(self) -> Expr:
        """Whether the round breaks a restriction, and so does not occur."""
        return self.now.breaks_anew(
            self.before, [gate.name for gate in self.system.gates(RESTRICTION)]
        )

    def _close(self, changed: list[str], draw: Draw, due: list[Gate]) -> None:
        """Step 1, in the interpreter's order. Each pass that matters fails a new dependent, which bounds the passes."""
        system, now = self.system, self.now
        restricted = [name for name in self.layout.dependents if system.restrictions_on(name)]
        touched: set[str] = set()
        passes, retry = 0, bool(due) or not changed
        while passes <= len(touched):
            passes += 1
            self._changed.update(dict.fromkeys(changed))
            due += [
                d
                for name in changed
                for d in system.users[name]
                if d.kind in FORWARDING and d.children[0] == name
            ]
            for pdep in (d for d in due if d.kind is Kind.PDEP):
                self._cast(pdep, draw)
            candidates = {name for d in due for name in d.children[1:]}
            stirred = {r for name in changed for r in system.restrictions_on(name)}
            candidates.update(
                name
                for name in restricted
                if retry or not stirred.isdisjoint(system.restrictions_on(name))
            )
            fresh: list[str] = []
            at_start = now.copy() if candidates else now
            for name in self.layout.dependents if candidates else ():
                # One restricted dependent can unblock the next within a pass.
                if (
                    name in candidates or (fresh and name in restricted)
                ) and name not in self.layout.ordered:
                    fresh += self._forward(name, at_start)
            touched.update(name for name in fresh if isinstance(system.nodes[name], Event))
            changed, due, retry = self._static(now, fresh), [], False
            if not changed:
                break
        self._changed.update(dict.fromkeys(changed))

    def _cast(self, pdep: Gate, draw: Draw) -> None:
        due = self.now.failed(pdep.children[0]) & ~self.before.flag("drawn", pdep.name)
        if due is not FALSE:
            self.now.set(
                "drawn",
                pdep.name,
                self.before.flag("drawn", pdep.name) | self.now.failed(pdep.children[0]),
            )
            if draw(pdep.name):
                self.now.set("failed", pdep.name, self.before.failed(pdep.name) | due)

    def _forward(self, name: str, at_start: View) -> list[str]:
        """Fail a dependent if it was due at the start of the pass and is allowed now; return the nodes that changed."""
        now = self.now
        due = any_of(
            at_start.fired(d) for d in self.system.dependencies_on(name) if d.kind in FORWARDING
        )
        if not self.system.restrictions_on(name):
            return (
                [name]
                if now.set("failed", name, self._first.get(name, self.before.failed(name)) | due)
                else []
            )
        if now.set("failed", name, now.failed(name) | (due & ~blocked(now, name))):
            return self._static(now, [name])
        return []

    def _static(self, view: View, changed: list[str]) -> list[str]:
        return propagate_static(self.before, view, changed)

    def _gates(self, dirty: Iterable[str]) -> None:
        """Step 3."""

        def evaluate(name: str) -> bool:
            gate = self.system.gate(name)
            if gate.kind in STATIC:
                changed = _static_gate(self.before, self.now, gate)
                safe = [self.now.flag("safe", child) for child in gate.children]
                hopeless = ~self.before.failed(name) & at_least(
                    len(safe) - gate.threshold + 1, safe
                )
                changed |= self.now.set("safe", name, self.before.flag("safe", name) | hopeless)
            else:
                below = self.layout.choosing_below.get(name, ())
                ready = ~any_of(self._undecided.get(g.name, FALSE) for g in below if g is not gate)
                (self._spare_gate if gate.kind is Kind.SPARE else self._priority_gate)(gate, ready)
                changed = True
            return changed or name in self.layout.choosing_below

        upwards(self.now, dirty, evaluate)

    def _spare_gate(self, gate: Gate, ready: Expr) -> None:
        now = self.now
        lost = now.has_lost(gate, None if self._deciding else self.before)
        wanted = {i: now.is_free(spare) for i, spare in enumerate(gate.children) if i}
        if self._claimed is not None:
            claimed = self._claimed.get(gate.name, {})
            wanted = {i: free & claimed.get(gate.children[i], FALSE) for i, free in wanted.items()}
        fails = all_of([lost, ready, ~any_of(wanted.values())])
        if gate in self.layout.choosing:
            self._undecided[gate.name] = lost & ~fails
        else:
            picks, first = {}, lost & ready
            for i, free in wanted.items():
                picks[i], first = first & free, first & ~free
            self._take(gate, picks)
        now.set("uses", gate.name, ite(fails, const(0), now.number("uses", gate.name)))
        now.set("failed", gate.name, now.failed(gate.name) | fails)

    def _take(self, gate: Gate, picks: Mapping[int, Expr]) -> None:
        for position, picked in picks.items():
            if picked is not FALSE:
                spare = gate.children[position]
                self.claims[gate.name, spare] = picked
                self.now.set("taken", spare, self.now.flag("taken", spare) | picked)
                self.now.set(
                    "uses",
                    gate.name,
                    ite(picked, const(position), self.now.number("uses", gate.name)),
                )

    def _priority_gate(self, gate: Gate, ready: Expr) -> None:
        now, name = self.now, gate.name
        down = [now.failed(child) for child in gate.children]
        count = now.number("count", name)
        if gate.kind is Kind.POR:
            spoilt = any_of(down[1:]) & (~down[0] if gate.inclusive else TRUE)
            required = gate.children[:1]
        else:
            fresh = [
                FALSE if gate.inclusive else binary("<=", count, const(i)) for i in range(len(down))
            ]
            spoilt = any_of(down[i + 1] & (~down[i] | fresh[i]) for i in range(len(down) - 1))
            required = gate.children
        if self.layout.reductions.canonical:
            spoilt |= any_of(now.flag("safe", child) for child in required)
        acts = now.is_open(name) & ready
        now.set(
            "failed", name, now.failed(name) | all_of([acts, ~spoilt, *map(now.failed, required)])
        )
        now.set("safe", name, now.flag("safe", name) | (acts & spoilt))
        counted = total(ite(failed, const(1), const(0)) for failed in down)
        now.set("count", name, ite(now.is_open(name), ite(ready, counted, count), const(0)))

    def _wake(self, everything: bool) -> None:
        """Wake the units that active gates hold. Where gates can be dormant, that waits until the round is decided."""
        layout, now = self.layout, self.now
        nested = layout.has_dormant_gates
        decided = ~any_of(self._undecided.values()) if nested else TRUE

        def holding(view: View, gate: Gate, unit: str) -> Expr:
            held = view.holds(gate, gate.children.index(unit))
            return all_of(
                [view.is_active(gate.name), ~view.failed(gate.name), held, ~view.failed(unit)]
            )

        for _ in range(len(layout.sleepers) if nested else 1):
            changed = False
            for unit in layout.sleepers:
                gates = [
                    g
                    for g in self.system.spare_gates_of(unit)
                    if (g.name, unit) not in self.system.non_activating
                ]
                if nested:
                    old = {
                        g.name: FALSE if everything else holding(self.before, g, unit)
                        for g in gates
                    }
                    holders = [
                        held for g in gates if (held := holding(now, g, unit)) is not old[g.name]
                    ]
                else:
                    holders = [self.claims.get((g.name, unit), FALSE) for g in gates]
                changed |= now.set(
                    "woken", unit, self.before.flag("woken", unit) | (decided & any_of(holders))
                )
            if not changed:
                break


def upwards(view: View, dirty: Iterable[str], evaluate: Callable[[str], bool]) -> None:
    """Evaluate these gates, children first, and the parents of each for which `evaluate` is true."""
    layout = view.layout
    queued = set(dirty)
    queue = sorted((layout.position[name], name) for name in queued)
    while queue:
        name = heapq.heappop(queue)[1]
        for parent in layout.parents[name] if evaluate(name) else ():
            if parent not in queued:
                queued.add(parent)
                heapq.heappush(queue, (layout.position[parent], parent))


def _static_gate(before: View, now: View, gate: Gate) -> bool:
    enough = at_least(gate.threshold, map(now.failed, gate.children))
    return now.set(
        "failed", gate.name, before.failed(gate.name) | (~before.flag("safe", gate.name) & enough)
    )


def propagate_static(before: View, now: View, changed: list[str]) -> list[str]:
    """Evaluate the static gates above the changed nodes; return those nodes and the gates that changed."""
    result = list(changed)

    def evaluate(name: str) -> bool:
        gate = now.layout.system.gate(name)
        if gate.kind in STATIC and _static_gate(before, now, gate):
            result.append(name)
            return True
        return False

    upwards(now, (parent for name in changed for parent in now.layout.parents[name]), evaluate)
    return result


def blocked(view: View, name: str) -> Expr:
    """Whether the failure of a dependent would break a restriction within step 1."""
    restrictions = view.layout.system.restrictions_on(name)
    if not restrictions:
        return FALSE
    trial = view.copy()
    trial.set("failed", name, TRUE)
    propagate_static(view, trial, [name])
    return trial.breaks_anew(view, restrictions)
