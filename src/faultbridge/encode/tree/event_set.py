"""Step 1 of a round, on a symbolic state: the set of basic events that fail together.

The first events fail static gates. Those trigger dependencies, whose dependents fail more static
gates, and so on until nothing changes. Dependents fail in the same order as in the interpreter,
which matters where a restriction lets only one of them fail.
"""

from collections.abc import Iterable, Mapping

from faultbridge.encode.expr import FALSE, Expr
from faultbridge.encode.tree.propagation import is_blocked, propagate_static
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import FORWARDING, Event, Gate, Kind
from faultbridge.tree.semantics.chance import Draw


class EventSetClosure:
    """Fails the `first` events in the state `now`, and all dependents that follow from them.

    `first` tells for some events whether they fail, `before` is the state before the round, and
    `draw` gives the outcome of a pdep's random draw.
    """

    def __init__(
        self, before: SymbolicState, now: SymbolicState, first: Mapping[str, Expr], draw: Draw
    ) -> None:
        self._plan = before.plan
        self._system = before.plan.system
        self._before = before
        self._now = now
        self._first = first
        self._draw = draw

    def run(self, pending: Iterable[Gate]) -> list[str]:
        """Close the event set, and return the events and static gates that may have failed.

        `pending` are dependencies whose trigger may have failed in an earlier round.
        """
        for name, fails in self._first.items():
            self._now.set_failed(name, fails)
        changed = self._propagate(list(self._first))
        all_changed = dict.fromkeys(changed)
        pending = list(pending)
        # A round that follows another tries the dependents again that a restriction held back.
        retry_blocked = bool(pending) or not changed
        # In a loop of dependencies the expressions would grow for ever. But a pass matters only if
        # it fails a new dependent, which bounds the number of passes.
        dependents_reached: set[str] = set()
        passes = 0
        while passes <= len(dependents_reached):
            passes += 1
            newly_failed = self._pass(changed, pending, retry_blocked)
            dependents_reached.update(filter(self._is_event, newly_failed))
            changed = self._propagate(newly_failed)
            if not changed:
                break
            all_changed.update(dict.fromkeys(changed))
            pending = []
            retry_blocked = False
        return list(all_changed)

    def _pass(self, changed: list[str], pending: list[Gate], retry_blocked: bool) -> list[str]:
        """Fail the dependents that are due after some nodes have changed. Return what changed."""
        dependencies = pending + self._triggered_by(changed)
        candidates = self._restricted_candidates(changed, retry_blocked)
        for dependency in dependencies:
            candidates.update(dependency.children[1:])
            if dependency.kind is Kind.PDEP:
                self._draw_pdep(dependency)
        return self._fail_dependents(candidates) if candidates else []

    def _triggered_by(self, changed: list[str]) -> list[Gate]:
        """The fdeps and pdeps whose trigger is one of these nodes."""
        dependencies = []
        for name in changed:
            for user in self._system.users[name]:
                if user.kind in FORWARDING and user.children[0] == name:
                    dependencies.append(user)
        return dependencies

    def _restricted_candidates(self, changed: list[str], retry_blocked: bool) -> set[str]:
        """The dependents that a restriction may have blocked so far, and may allow now."""
        restricted = self._plan.restricted_dependents
        if retry_blocked or not restricted:
            return set(restricted)
        restrictions_on = self._system.restrictions_on
        affected: set[str] = set()
        for name in changed:
            affected.update(restrictions_on(name))
        return {name for name in restricted if not affected.isdisjoint(restrictions_on(name))}

    def _draw_pdep(self, pdep: Gate) -> None:
        """Make a pdep's one random draw, if its trigger has failed and it has not drawn yet."""
        was_drawn = self._before.flag(VariableKind.DRAWN, pdep.name)
        trigger_failed = self._now.failed(pdep.children[0])
        draws_now = trigger_failed & ~was_drawn
        if draws_now is FALSE:
            return
        self._now.set(VariableKind.DRAWN, pdep.name, was_drawn | trigger_failed)
        if self._draw(pdep.name):
            self._now.set_failed(pdep.name, self._before.failed(pdep.name) | draws_now)

    def _fail_dependents(self, candidates: set[str]) -> list[str]:
        """Fail the candidates that are triggered at the start of this pass. Return what changed."""
        at_start = self._now.copy()
        changed: list[str] = []
        for name in self._plan.dependents:
            if name in self._plan.one_by_one_dependents:
                continue
            if name in self._plan.restricted_dependents:
                if name in candidates or changed:  # an earlier dependent may have unblocked it
                    changed += self._fail_restricted(name, at_start.is_triggered(name))
            elif name in candidates:
                changed += self._fail_unrestricted(name, at_start.is_triggered(name))
        return changed

    def _fail_unrestricted(self, name: str, triggered: Expr) -> list[str]:
        # `triggered` includes what earlier passes found, so their result is replaced, not extended.
        failed_anyway = self._first.get(name, self._before.failed(name))
        has_changed = self._now.set_failed(name, failed_anyway | triggered)
        return [name] if has_changed else []

    def _fail_restricted(self, name: str, triggered: Expr) -> list[str]:
        fails = triggered & ~is_blocked(name, self._now)
        has_changed = self._now.set_failed(name, self._now.failed(name) | fails)
        # The gates are updated at once, since the next dependent's restriction may look at them.
        return self._propagate([name]) if has_changed else []

    def _propagate(self, changed: list[str]) -> list[str]:
        return propagate_static(changed, self._before, self._now)

    def _is_event(self, name: str) -> bool:
        return isinstance(self._system.nodes[name], Event)
