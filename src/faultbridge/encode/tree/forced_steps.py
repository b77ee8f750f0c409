"""A round joined with the instantaneous steps after it that leave no choice.

These are the claim of a gate that has one option left, a round of dependents that follows, and
under dft the failure of the only pending dependent. Each is still run as a round of its own, so
that machines and priority gates see what they would see otherwise. Only the state in between goes.

Joining is always optional: where a step is not joined, its own command takes it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from faultbridge.encode.expr import FALSE, Expr, any_of, at_least, ite
from faultbridge.encode.tree.decision import leftmost_claim_round
from faultbridge.encode.tree.plan import EncodingPlan, Reductions, is_wide
from faultbridge.encode.tree.round import SymbolicRound, failure_round, no_pdep_fires
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import Gate

# A round, joined with one more step where that step is due.
Join = Callable[[SymbolicRound], SymbolicRound]


def joins_after(round_: SymbolicRound, was_settled: bool) -> list[Join]:
    """The steps to join to a round, in their order. If it `was_settled`, none was due before it."""
    plan = round_.before.plan
    if plan.reductions != Reductions():
        return []
    search = _JoinSearch(round_)
    search.try_claims()
    if plan.can_join_dependents:
        search.try_dependents([] if was_settled else plan.lagging_dependents)
    return search.joins


class _JoinSearch:
    """Tries one step after the other, and collects in `joins` those that are worth joining."""

    def __init__(self, round_: SymbolicRound) -> None:
        self.joins: list[Join] = []
        self._round = round_
        self._plan = round_.before.plan

    def try_claims(self) -> None:
        """Try the claim of each gate that may be undecided."""
        names = sorted(self._round.undecided, key=self._plan.position.__getitem__)
        gates = list(map(self._plan.system.gate, names))
        groups = self._plan.simultaneous
        lone = [gate for gate in gates if len(groups[gate.name]) == 1]
        # At most one of these is due, so they do not build on each other and each is judged alone.
        worthwhile = [gate for gate in lone if self._is_worthwhile(_claim_of_one([gate]))]
        if worthwhile:
            self._join(_claim_of_one(worthwhile))
        for gate in gates:
            if len(groups[gate.name]) > 1:
                self._try(_claim_of_one([gate]))

    def try_dependents(self, already_pending: list[str]) -> None:
        """Try rounds of dependents, as long as the last ones may have triggered more of them."""
        tried: list[str] = []
        while True:
            pending = list(dict.fromkeys([*already_pending, *tried, *_triggered_in(self._round)]))
            if len(pending) == len(tried) or is_wide(pending):
                return
            for join in (_with_follow_up, _with_only_dependent):
                if self._try(partial(join, pending=pending)):
                    self.try_claims()
            tried = pending

    def _try(self, join: Join) -> bool:
        """Join a step if that is worthwhile. Return whether it is."""
        is_worthwhile = self._is_worthwhile(join)
        if is_worthwhile:
            self._join(join)
        return is_worthwhile

    def _is_worthwhile(self, join: Join) -> bool:
        """Whether a step can be due, and makes no value too large.

        Storm writes PRISM's formulas out in full, and each step can multiply their size.
        """
        after = join(self._round).after
        sizes = [after.value(key).size for key in after.differences_from(self._round.after)]
        return bool(sizes) and max(sizes) <= self._plan.largest_condition

    def _join(self, join: Join) -> None:
        self.joins.append(join)
        self._round = join(self._round)


def _claim_of_one(gates: list[Gate]) -> Join:
    return partial(_with_forced_claim, gates=gates)


def _with_forced_claim(round_: SymbolicRound, gates: list[Gate]) -> SymbolicRound:
    """Join the claim of a gate that has its turn and no other option. No two of them can have."""
    state = round_.after
    for gate in gates:
        is_forced = _has_turn(gate, state) & _has_one_option(gate, state)
        if is_forced is not FALSE:
            round_ = _followed_by(round_, leftmost_claim_round(state, gate), is_forced)
    return round_


def _has_one_option(gate: Gate, state: SymbolicState) -> Expr:
    """Whether a gate never declines, and all its free spares are interchangeable."""
    structure = state.plan.structure
    if is_wide(gate.spares) or not structure.never_declines(gate):
        return FALSE
    is_free: dict[object, Expr] = {}  # for each kind of spare, whether one is free
    for spare in gate.spares:
        kind = structure.kind_of_spare(spare)
        is_free[kind] = is_free.get(kind, FALSE) | state.is_free(spare)
    return any_of(is_free.values()) & ~at_least(2, is_free.values())


def _has_turn(gate: Gate, state: SymbolicState) -> Expr:
    """Whether a gate is undecided and need not wait. It is false where that takes long to say."""
    plan = state.plan
    is_undecided = state.has_lost_unit(gate)
    if _is_on_its_own(gate, plan):
        return is_undecided
    group = plan.simultaneous[gate.name]
    if is_wide(group):
        return FALSE
    earlier = group[: group.index(gate)]
    return is_undecided & ~any_of(map(state.has_lost_unit, earlier))


def _is_on_its_own(gate: Gate, plan: EncodingPlan) -> bool:
    """Whether the order between a gate's decision and those of others makes no difference."""
    has_none_below = len(plan.choosing_gates_below[gate.name]) == 1
    has_private_spares = all(map(plan.structure.is_private, gate.spares))
    return has_none_below and has_private_spares and gate.name not in plan.awaited_gates


def _triggered_in(round_: SymbolicRound) -> list[str]:
    """The dependents that a round may have left pending."""
    lagging_behind = round_.before.plan.lagging_behind
    dependents: list[str] = []
    for kind, name in round_.after.changes:
        if kind is VariableKind.FAILED and round_.after.failed(name) is not FALSE:
            dependents += lagging_behind.get(name, ())
    return dependents


def _with_follow_up(round_: SymbolicRound, pending: list[str]) -> SymbolicRound:
    """Join the round of those of the `pending` dependents that fail together."""
    state = round_.after
    plan = state.plan
    is_due = _is_decided(state) & _follow_up_is_due(state, pending)
    if is_due is FALSE:
        return round_
    late = [gate for gate in plan.structure.late if not set(pending).isdisjoint(gate.dependents)]
    follow_up = failure_round(state, no_pdep_fires, first={}, pending=late)
    return _followed_by(round_, follow_up, is_due)


def _with_only_dependent(round_: SymbolicRound, pending: list[str]) -> SymbolicRound:
    """Join the round of a dependent that fails by itself, where no other could come first."""
    state = round_.after
    candidates = [name for name in pending if name in state.plan.one_by_one_dependents]
    are_pending = [state.is_pending(name) for name in candidates]
    only_one = any_of(are_pending) & ~at_least(2, are_pending)
    if only_one is FALSE:
        return round_
    is_due = _is_decided(state) & ~_follow_up_is_due(state, pending) & only_one
    first = {name: state.failed(name) | state.is_triggered(name) for name in candidates}
    own_round = failure_round(state, no_pdep_fires, first)
    return _followed_by(round_, own_round, is_due)


def _is_decided(state: SymbolicState) -> Expr:
    return ~any_of(map(state.has_lost_unit, state.plan.choosing_gates))


def _follow_up_is_due(state: SymbolicState, pending: list[str]) -> Expr:
    together = [name for name in pending if name not in state.plan.one_by_one_dependents]
    return any_of(map(state.is_pending, together))


def _followed_by(first: SymbolicRound, second: SymbolicRound, condition: Expr) -> SymbolicRound:
    """One round, and under a condition another that starts where it ends in that case."""
    after = first.after.copy()
    for key in second.after.differences_from(second.before):
        after.set(*key, ite(condition, second.after.value(key), first.after.value(key)))
    undecided = first.undecided | second.undecided
    joined = (*first.joined, second.effect(occurs=condition))
    return replace(first, after=after, undecided=undecided, joined=joined)
