"""The measures of a fault tree by brute force, as the reference for everything faster.

The oracle explores every state of the plain interpreter, with no reduction. Nothing is repaired,
so the states form no cycle and each measure is a recursion, in exact fractions.
"""

import itertools
import math
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Event, Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter
from faultbridge.tree.semantics.system import system_of


def system(tree, semantics="nddft", machines=None, top=None, **defaults):
    """The system of a tree or of its text."""
    if isinstance(tree, str):
        tree = parse_tree(tree)
    return system_of(resolve(tree, semantics, **defaults), semantics, machines, top)


class _EventSet(NamedTuple):
    """One set of events that a round can fail, with its probability. A round is a list of them.

    `choices` has an entry for each different result of the claims. An entry is a distribution
    over the next states, as pairs of a probability and a state, since step 3 can draw too.
    """

    probability: Fraction
    choices: list


class _TimedStep(NamedTuple):
    """What follows at some rate: a round after one spontaneous failure, or the next phase."""

    rate: Fraction
    failures: int
    round: list


class _Behaviour(NamedTuple):
    """The rounds of which one follows at once, or, if there are none, the timed steps."""

    immediate: list
    timed: list


class Oracle:
    """The measures of a system. With `free`, every combination of claims is tried.

    The argument `best` of a measure, `min` or `max`, decides wherever there is a choice.
    """

    def __init__(self, system, free=False):
        self.system = system
        self.free = free
        self.run = Interpreter(system)
        self.behaviour = cache(self._behaviour)

    def mttf(self, best=max):
        """The expected time until the outputs have failed."""
        return self._expectation(best, if_failed=Fraction(0), if_stuck=math.inf, per_time=1)

    def failure_probability(self, best=min):
        """The probability that the outputs ever fail."""
        return self._expectation(best, if_failed=Fraction(1), if_stuck=Fraction(0), per_time=0)

    def fault_tolerance(self):
        """The fewest spontaneous failures that can fail the outputs."""

        def after(round_):
            return min(map(fewest_failures, _next_states(round_)))

        @cache
        def fewest_failures(state):
            if self.run.ended(state):
                return 0
            immediate, timed = self.behaviour(state)
            counts = [after(round_) for round_ in immediate]
            counts += [step.failures + after(step.round) for step in timed]
            return min(counts, default=math.inf)

        return after(self.start())

    def unreliability(self, time, best=max):
        """The probability of having failed by `time`, by Kolmogorov's backward equations."""
        equations = _BackwardEquations(self, best)
        values = np.zeros(len(equations.timed_steps))
        if time and len(values):
            solution = solve_ivp(
                equations.slope, (0, time), values, method="DOP853", rtol=1e-9, atol=1e-12
            )
            values = solution.y[:, -1]
        return float(_value_of_round(self.start(), equations.value_function(values), best))

    def start(self):
        """The first round, in which the `prob=` events are drawn."""
        return self._round(self.run.initial(), self.run.drawn_at_start)

    def _expectation(self, best, if_failed, if_stuck, per_time):
        """The expected sum of a reward for the time that passes and one for how the run ends."""

        @cache
        def value(state):
            if self.run.ended(state):
                return if_failed
            immediate, timed = self.behaviour(state)
            if immediate:
                return best(_value_of_round(round_, value, best) for round_ in immediate)
            if not timed:
                return if_stuck
            exit_rate = sum(step.rate for step in timed)
            later = sum(step.rate * _value_of_round(step.round, value, best) for step in timed)
            return (per_time + later) / exit_rate

        return _value_of_round(self.start(), value, best)

    def _behaviour(self, state):
        pending = self.run.next_rounds(state)
        if pending:
            return _Behaviour([self._round_from(state, events) for events in pending], [])
        timed = []
        for name, rate in self.run.rates(state).items():
            timed += self._timed_steps(state, name, rate)
        return _Behaviour([], timed)

    def _timed_steps(self, state, name, rate):
        """What can follow when the clock of one event runs out."""
        next_phase = self.run.next_phase(state, name, self.system.nodes[name].phases)
        if next_phase:
            for_certain = [(1, next_phase)]
            return [_TimedStep(rate, 0, [_EventSet(1, [for_certain])])]
        steps = []
        for event_set in self._round_from(state, [name]):
            round_ = [_EventSet(1, event_set.choices)]
            is_forbidden = _next_states(round_)[0] == state  # by a seq or mutex
            if not is_forbidden:
                steps.append(_TimedStep(rate * event_set.probability, 1, round_))
        return steps

    def _round_from(self, state, first_events):
        return self._round(state, lambda _draw: first_events)

    def _round(self, state, first_events):
        """All ways in which a round can go. `first_events` is a function of the draws."""

        def close(draw):
            return self.run.event_set(state, first_events(draw), draw)

        event_sets = []
        for probability, closed in self._distribution(close):
            all_claims = self._possible_claims(state, closed)
            choices = dict.fromkeys(self._after_claims(state, closed, one) for one in all_claims)
            event_sets.append(_EventSet(probability, list(choices)))
        return event_sets

    def _after_claims(self, state, closed, claims):
        """The distribution over the next states. A forbidden round leaves the state as it is."""
        results = self._distribution(partial(self._settle, state, closed, claims))
        return tuple((probability, after or state) for probability, after in results)

    def _settle(self, state, closed, claims, draw):
        return self.run.settle(state, closed, draw, claims)

    def _distribution(self, computation):
        """The possible results of a computation that makes random draws, each with its chance."""
        for draws, result in outcomes(computation):
            probability = 1
            for name, outcome in draws.items():
                node = self.system.nodes[name]
                chance = node.prob if isinstance(node, Event) else node.value
                probability *= chance if outcome else 1 - chance
            if probability:
                yield probability, result

    def _possible_claims(self, state, closed):
        """Every way to give a spare, or none, to each gate whose unit may fail in this round."""
        if not self.free:
            return [None]
        gates = self._gates_that_may_claim(state, closed)
        options = []
        for gate in gates:
            working_spares = [spare for spare in gate.children[1:] if spare not in closed.failed]
            options.append([None, *working_spares])
        names = [gate.name for gate in gates]
        return [dict(zip(names, spares)) for spares in itertools.product(*options)]

    def _gates_that_may_claim(self, state, closed):
        unit_of = dict(state.holds)
        may_fail = set(closed.failed - state.failed)
        gates = []
        for node in self.system.nodes.values():
            if node.kind is Kind.SPARE and unit_of.get(node.name) in may_fail:
                gates.append(node)
            if not may_fail.isdisjoint(node.children):
                may_fail.add(node.name)
        return gates


def _next_states(round_):
    states = []
    for event_set in round_:
        for distribution in event_set.choices:
            states += [state for _, state in distribution]
    return states


def _value_of_round(round_, value, best):
    """The expected `value` of the next state, with the best claims for each event set."""
    total = 0
    for probability, choices in round_:
        total += _times(probability, best([_mean(choice, value) for choice in choices]))
    return total


def _mean(distribution, value):
    return sum([_times(probability, value(state)) for probability, state in distribution])


def _times(probability, value):
    """The product. Most probabilities are 1, and arithmetic with fractions is slow."""
    return value if probability == 1 else probability * value


class _BackwardEquations:
    """How the probability of failing within a time grows, from each state in which time passes."""

    def __init__(self, oracle, best):
        self.oracle = oracle
        self.best = best
        self.timed_steps = _timed_steps_by_state(oracle)

    def value_function(self, values):
        """The probability from any state, given those from the states in which time passes."""
        known = dict(zip(self.timed_steps, values.tolist()))

        def value(state):
            if state not in known:
                known[state] = self._value_of_instant(state, value)
            return known[state]

        return value

    def _value_of_instant(self, state, value):
        if self.oracle.run.ended(state):
            return 1.0
        rounds = self.oracle.behaviour(state).immediate
        return self.best(_value_of_round(round_, value, self.best) for round_ in rounds)

    def slope(self, _time, values):
        value = self.value_function(values)
        slopes = []
        for own_value, steps in zip(values.tolist(), self.timed_steps.values()):
            slope = 0.0
            for step in steps:
                slope += step.rate * (_value_of_round(step.round, value, self.best) - own_value)
            slopes.append(slope)
        return slopes


def _timed_steps_by_state(oracle):
    """The reachable states in which time passes, each with its steps at rates that are floats."""
    found = {}
    seen = set()
    stack = _next_states(oracle.start())
    while stack:
        state = stack.pop()
        if state in seen or oracle.run.ended(state):
            continue
        seen.add(state)
        immediate, timed = oracle.behaviour(state)
        if not immediate:
            found[state] = [step._replace(rate=float(step.rate)) for step in timed]
        for round_ in [*immediate, *(step.round for step in timed)]:
            stack += _next_states(round_)
    return found
