"""A tree's steps, and the probabilities of its FMEA, by the plain interpreter round by round."""

import math
from functools import cache
from typing import NamedTuple

from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter


class StateKey(NamedTuple):
    """What the interpreter's states and the encoding's have in common."""

    failed: frozenset
    fail_safe: frozenset
    spares_in_use: frozenset  # of (gate, the position of the spare among its children)


class RoundOutcome(NamedTuple):
    probability: float
    first_events: list
    state: object  # None if a restriction blocks the round


class TimedMove(NamedTuple):
    rate: float
    event: str
    fails: bool  # or else it only ages
    state: object


class InterpretedTree:
    def __init__(self, system):
        self.system = system
        self.run = Interpreter(system)
        self.starts_with_draw = any(event.prob for event in system.events)
        self.follow_ups = cache(self._follow_ups)
        self.timed_moves = cache(self._timed_moves)

    def edges(self):
        """All steps as (source key, names, target key). The draw's source is None."""
        start = self.run.initial()
        edges = set()
        queue = [] if self.starts_with_draw else [start]

        def add(source_key, before, causes, after_first_round):
            for names, end in self._steps(before, causes, after_first_round):
                edges.add((source_key, names, self._key(end)))
                if end not in queue:
                    queue.append(end)

        for draw in self._draws():
            add(None, start, draw.first_events, draw.state)
        for state in queue:
            for move in self.timed_moves(state):
                name = move.event if move.fails else f"{move.event} ages"
                add(self._key(state), state, [name], move.state)
        return edges

    def probability(self, faults, decisive):
        """The greatest probability that the faults occur in this order, and the top fails.

        If `decisive`, it has to fail in the step of the last fault.
        """

        @cache
        def from_state(state, to_come):
            if self.run.ended(state):
                return float(not to_come)
            if orders := self.follow_ups(state):
                return max(mean_of(order, to_come) for order in orders)
            if decisive and not to_come:
                return 0
            moves = self.timed_moves(state)
            total_rate = sum(move.rate for move in moves)
            return sum(
                move.rate / total_rate * from_state(move.state, _to_come_after(move, to_come))
                for move in moves
            )

        def mean_of(round_outcomes, to_come):
            return sum(
                outcome.probability * from_state(outcome.state, to_come)
                for outcome in round_outcomes
            )

        if not self.starts_with_draw:
            return from_state(self.run.initial(), faults)
        return sum(mean_of([draw], _to_come_after_draw(draw, faults)) for draw in self._draws())

    def _draws(self):
        if not self.starts_with_draw:
            return []
        return self._round(self.run.initial(), self.run.drawn_at_start)

    def _round(self, state, first_events_of):
        def attempt(draw):
            first_events = first_events_of(draw)
            return first_events, self.run.round(state, first_events, draw)

        found = []
        for drawn, (first_events, after) in outcomes(attempt):
            probability = math.prod(self._chance(name, fails) for name, fails in drawn.items())
            if probability:
                found.append(RoundOutcome(probability, first_events, after))
        return found

    def _round_of(self, state, first_events):
        return self._round(state, lambda draw: first_events)

    def _chance(self, name, fails):
        node = self.system.nodes[name]
        probability = getattr(node, "prob", None) or node.value
        return float(probability if fails else 1 - probability)

    def _follow_ups(self, state):
        """For each round of dependents that may come next, its outcomes."""
        if self.run.ended(state):
            return []
        return [self._round_of(state, events) for events in self.run.next_rounds(state)]

    def _timed_moves(self, state):
        if self.run.ended(state):
            return []
        moves = []
        for name, rate in self.run.rates(state).items():
            if aged := self.run.next_phase(state, name, self.system.nodes[name].phases):
                moves.append(TimedMove(float(rate), name, False, aged))
                continue
            for outcome in self._round_of(state, [name]):
                if outcome.state is not None:
                    moves.append(TimedMove(rate * outcome.probability, name, True, outcome.state))
        return moves

    def _steps(self, before, causes, after_first_round):
        """Each way to a state in which time passes again, as (names, that state)."""
        for claims, end in self._settled(before, after_first_round):
            dependents = self.run.events_between(before, end) - set(causes)
            yield frozenset(causes) | claims | {f"{name} fails" for name in dependents}, end

    def _settled(self, before, state):
        claims = frozenset(f"{gate} claims {spare}" for gate, spare in state.holds - before.holds)
        ends = set()
        for order in self.follow_ups(state):
            for outcome in order:
                ends |= self._settled(state, outcome.state)
        if not ends:
            return {(claims, state)}
        return {(claims | later_claims, end) for later_claims, end in ends}

    def _key(self, state):
        nodes = self.system.nodes
        failed = frozenset(name for name in state.failed if nodes[name].kind is not Kind.FDEP)
        positions = {(gate, nodes[gate].children.index(unit)) for gate, unit in state.holds}
        spares = frozenset((gate, position) for gate, position in positions if position > 0)
        return StateKey(failed, state.fail_safe, spares)


def _to_come_after(move, to_come):
    is_awaited = move.fails and to_come[:1] == (move.event,)
    return to_come[1:] if is_awaited else to_come


def _to_come_after_draw(draw, to_come):
    while to_come and to_come[0] in draw.first_events:
        to_come = to_come[1:]
    return to_come
