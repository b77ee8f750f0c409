"""Measures by brute force over the plain interpreter, in exact fractions."""

import itertools
import math
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp

from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter
from faultbridge.tree.semantics.system import system_of


def system(tree, semantics="nddft", machines=None, top=None, **defaults):
    """The system of a tree or of its text."""
    tree = parse_tree(tree) if isinstance(tree, str) else tree
    return system_of(resolve(tree, semantics, **defaults), semantics, machines, top)


class Oracle:
    """With `free`, every combination of claims is tried; `best` (min or max) resolves each choice.

    A move is a list over lots of (probability, options); an option is a list of (probability, state).
    """

    def __init__(self, system, free=False):
        self.system, self.free, self.run = system, free, Interpreter(system)
        self.behaviour = cache(self._behaviour)

    def _lots(self, run):
        for lots, result in outcomes(run):
            chances = [
                (getattr(self.system.nodes[n], "prob", None) or self.system.nodes[n].value, up)
                for n, up in lots.items()
            ]
            if probability := math.prod(
                (p if up else 1 - p for p, up in chances), start=Fraction(1)
            ):
                yield probability, result

    def _move(self, state, first):
        move = []
        for p, closed in self._lots(lambda draw: self.run.event_set(state, first(draw), draw)):
            options = [
                tuple(
                    (q, after or state)
                    for q, after in self._lots(
                        lambda draw, c=claims, s=closed: self.run.settle(state, s, draw, c)
                    )
                )
                for claims in self._claims(state, closed)
            ]
            move.append((p, list(dict.fromkeys(options))))
        return move

    def _claims(self, state, closed):
        if not self.free:
            return [None]
        holds, reached, gates = dict(state.holds), set(closed.failed - state.failed), []
        for node in self.system.nodes.values():
            if node.kind is Kind.SPARE and holds.get(node.name) in reached:
                gates.append(node)
            if not reached.isdisjoint(node.children):
                reached.add(node.name)
        picks = itertools.product(
            *[[None, *(s for s in g.children[1:] if s not in closed.failed)] for g in gates]
        )
        return [dict(zip([g.name for g in gates], pick)) for pick in picks]

    def start(self):
        return self._move(self.run.initial(), self.run.drawn_at_start)

    def _behaviour(self, state):
        """The moves that can follow at once, or else (rate, spontaneous failures, move) for each event."""
        if rounds := self.run.next_rounds(state):
            return [self._move(state, lambda _, first=first: first) for first in rounds], []
        timed = []
        for name, rate in self.run.rates(state).items():
            if later := self.run.next_phase(state, name, self.system.nodes[name].phases):
                timed.append((rate, 0, [(1, [[(1, later)]])]))
                continue
            for p, options in self._move(state, lambda _, name=name: [name]):
                if options[0][0][1] != state:
                    timed.append((rate * p, 1, [(1, options)]))
        return [], timed

    @staticmethod
    def _worth(move, value, best):
        return sum(
            p * best(sum(q * value(s) for q, s in option) for option in options)
            for p, options in move
        )

    def _expected(self, best, at_end, stuck, per_time):
        @cache
        def value(state):
            if self.run.ended(state):
                return at_end
            urgent, timed = self.behaviour(state)
            if urgent:
                return best(self._worth(move, value, best) for move in urgent)
            if not timed:
                return stuck
            return (per_time + sum(r * self._worth(m, value, best) for r, _, m in timed)) / sum(
                t[0] for t in timed
            )

        return self._worth(self.start(), value, best)

    def mttf(self, best=max):
        return self._expected(best, Fraction(0), math.inf, 1)

    def failure_probability(self, best=min):
        return self._expected(best, Fraction(1), Fraction(0), 0)

    def fault_tolerance(self):
        def fewest(move):
            return min(value(s) for _, options in move for option in options for _, s in option)

        @cache
        def value(state):
            if self.run.ended(state):
                return 0
            urgent, timed = self.behaviour(state)
            return min(
                [*map(fewest, urgent), *(n + fewest(m) for _, n, m in timed)], default=math.inf
            )

        return fewest(self.start())

    def unreliability(self, time, best=max):
        """By the backward equations, with a general-purpose integrator."""
        index = {}

        def visit(state):
            if not self.run.ended(state) and state not in index:
                urgent, timed = self.behaviour(state)
                if not urgent:
                    index[state] = len(index)
                for move in urgent + [m for _, _, m in timed]:
                    self._worth(move, visit, best)
            return 0

        def values(vector):
            @cache
            def value(state):
                if self.run.ended(state):
                    return 1.0
                if state in index:
                    return float(vector[index[state]])
                return best(self._worth(move, value, best) for move in self.behaviour(state)[0])

            return value

        def slope(_, vector):
            value = values(vector)
            return [
                sum(
                    float(r) * (self._worth(m, value, best) - v) for r, _, m in self.behaviour(s)[1]
                )
                for s, v in zip(index, vector)
            ]

        start = self.start()
        self._worth(start, visit, best)
        vector = np.zeros(len(index))
        if time and index:
            vector = solve_ivp(slope, (0, time), vector, method="DOP853", rtol=1e-9, atol=1e-12).y[
                :, -1
            ]
        return float(self._worth(start, values(vector), best))
