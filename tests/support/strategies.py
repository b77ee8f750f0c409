"""References for what is said of strategies, all by brute force over the plain interpreter."""

import random
import re
from dataclasses import replace

import numpy as np
from scipy.linalg import expm

from faultbridge.tree.model import Kind
from support.oracle import Oracle, system
from support.trees import first_valid


def tree_with_choices(seed, events=6):
    """Two or three spare gates that compete for spares, with rates that lie well apart."""
    rng = random.Random(seed)
    return first_valid(lambda: _tree_with_choices(rng, events))


def _tree_with_choices(rng, events):
    gates = [f"G{number}" for number in range(rng.choice([2, 2, 3]))]
    spares = [f"S{number}" for number in range(rng.choice([1, 2, 2]))]
    others = [f"X{number}" for number in range(max(events - len(gates) - len(spares), 0))]
    primaries = [f"P{number}" for number in range(len(gates))]
    lines = ["toplevel T"]
    for gate, primary in zip(gates, primaries):
        own = rng.sample(spares, rng.randint(1, len(spares)))
        lines.append(f"{gate} wsp {primary} {' '.join(own)}")
    inputs = rng.sample([*gates, *others], len(gates) + len(others))
    while len(inputs) > 1:
        count = 3 if len(inputs) > 2 and rng.random() < 0.3 else 2
        kind = rng.choice(["2of3", "and", "or"] if count == 3 else ["and", "or"] * 4 + ["pand"])
        name = "T" if len(inputs) == count else f"N{len(inputs)}"
        lines.append(f"{name} {kind} {' '.join(inputs[:count])}")
        inputs = [*inputs[count:], name]
        rng.shuffle(inputs)
    if rng.random() < 0.3:
        trigger = rng.choice([*others, *primaries, *gates])
        dependents = rng.sample([name for name in primaries + spares if name != trigger], 2)
        lines.append(f"F fdep {trigger} {' '.join(dependents)}")
    for name in [*primaries, *spares, *others]:
        rate = rng.choice(["0.1", "0.3", "1", "1", "2", "5"])
        lines.append(f"{name} lambda={rate} dorm={rng.choice(['0', '0', '0.3', '1'])}")
    return ";\n".join(lines) + ";\n"


class AlwaysClaiming(Oracle):
    """Tries every combination of claims in which no gate fails while it finds a spare free."""

    def __init__(self, system):
        super().__init__(system, free=True)

    def _possible_claims(self, state, closed):
        every = super()._possible_claims(state, closed)
        return [claims for claims in every if not self._declines(state, closed, claims)]

    def _declines(self, state, closed, claims):
        after = self.run.settle(state, closed, lambda _: False, claims)
        taken = {unit for _, unit in state.holds}
        for gate in self.system.gates([Kind.SPARE]) if after else ():
            has_failed = gate.name in after.failed - state.failed
            if has_failed and set(gate.spares) - taken - after.failed:
                return True
            taken.add(dict(after.holds).get(gate.name))
        return False


class TooManyStrategies(Exception):
    """An exhaustive search would take too long."""


def least_memoryless_unreliability(text, time, most_strategies=300):
    """The least over all strategies that claim by the state before a round and its events alone."""
    oracle = Oracle(system(text), free=True)
    least = 1.0
    unfinished = [{}]
    for _ in range(2 * most_strategies):
        strategy = unfinished.pop()
        try:
            least = min(least, _Chain(oracle, strategy).unreliability(time))
        except _Undecided as undecided:
            occasion, choices = undecided.args
            unfinished += [strategy | {occasion: choice} for choice in choices]
        if not unfinished:
            return least
    raise TooManyStrategies


class _Undecided(Exception):
    """The tree has come to an occasion on which the strategy says nothing yet."""


class _Chain:
    """The Markov chain of a tree under a strategy. Its state 0 is that of having failed."""

    def __init__(self, oracle, strategy):
        self.oracle = oracle
        self.strategy = strategy
        self.states = [None]

    def unreliability(self, time):
        start = list(self._after(self.oracle.start(), "start"))
        rates = []
        for source, state in enumerate(self.states):  # the list grows
            for number, step in enumerate(self.oracle.behaviour(state).timed if source else ()):
                after = self._after(step.round, (state, number))
                rates += [(source, target, step.rate * chance) for chance, target in after]
        generator = np.zeros((len(self.states), len(self.states)))
        for source, target, rate in rates:
            generator[source, target] += rate
            generator[source, source] -= rate
        failed_by_then = expm(generator * time)[:, 0]
        return sum(float(chance) * failed_by_then[state] for chance, state in start)

    def _after(self, round_, origin):
        """The numbers of the states in which time next passes, each with its chance."""
        for number, (chance, choices) in enumerate(round_):
            for further_chance, state in self._choice((origin, number), choices):
                for last_chance, target in self._settled(state):
                    yield chance * further_chance * last_chance, target

    def _choice(self, occasion, choices):
        survivable = [c for c in choices if not all(self.oracle.run.ended(s) for _, s in c)]
        if len(survivable) < 2:
            return (survivable or choices)[0]
        if occasion not in self.strategy:
            raise _Undecided(occasion, survivable)
        return self.strategy[occasion]

    def _settled(self, state):
        if self.oracle.run.ended(state):
            return [(1, 0)]
        if immediate := self.oracle.behaviour(state).immediate:
            return self._after(immediate[0], state)
        if state not in self.states:
            self.states.append(state)
        return [(1, self.states.index(state))]


class FollowingRules(Oracle):
    """Claims as a reader would who has only the sentences of some rules."""

    def __init__(self, system, sentences):
        super().__init__(system)
        pattern = r"when (.*), (\w+) takes (?:no spare|(\w+) if it is free)"
        self.rules = [re.fullmatch(pattern, sentence).groups() for sentence in sentences]

    def _settle(self, state, closed, _claims, draw):
        claims = {}
        for gate in self.system.gates([Kind.SPARE]):
            so_far = self.run.settle(state, closed, lambda _: False, claims)
            if so_far is not None and gate.name in so_far.failed - state.failed:
                held = {unit for _, unit in so_far.holds}
                free = [name for name in gate.spares if name not in so_far.failed | held]
                claims[gate.name] = self._claim(_Turn(self.system, gate, state, closed, free))
        machines = self.run._ask_strategy(state, closed).machines
        return self.run.settle(state, replace(closed, machines=machines), draw, claims)

    def _claim(self, turn):
        for conditions, gate, spare in self.rules:
            is_possible = gate == turn.gate.name and spare in [None, *turn.free]
            if is_possible and all(map(turn.holds, conditions.split(" and "))):
                return spare
        return next(iter(turn.free), None)


class _Turn:
    """A gate that needs a spare, with the state before the round and that with its events."""

    def __init__(self, system, gate, before, closed, free):
        self.gate = gate
        self.free = free
        holds = dict(before.holds)

        def failed_inputs(name):
            return sum(child in closed.failed for child in system.nodes[name].children)

        self.meanings = {
            r"(\w+) needs a spare": lambda name: name == gate.name,
            r"(\w+) fails": lambda unit: holds[gate.name] == unit,
            r"\w+ loses another unit than (\w+)": lambda unit: holds[gate.name] != unit,
            r"(\w+) has failed": lambda name: name in closed.failed,
            r"(\w+) works": lambda name: name not in closed.failed,
            r"(\w+) is fail-safe": lambda name: name in before.fail_safe,
            r"(\w+) is free": lambda spare: spare in free,
            r"at least (\d+) of its spares are free": lambda n: len(free) >= int(n),
            r"at most (\d+) of its spares \w+ free": lambda n: len(free) <= int(n),
            r"no input of (\w+) has failed": lambda name: not failed_inputs(name),
            r"at least (\d+) \w+ of (\w+) \w+ failed": lambda n, g: failed_inputs(g) >= int(n),
            r"at most (\d+) \w+ of (\w+) \w+ failed": lambda n, g: failed_inputs(g) <= int(n),
            r"(\w+) uses (\w+)": lambda name, unit: holds.get(name) == unit,
            r"(\w+) fails in that round": lambda name: name in closed.failed - before.failed,
            r"machine (\d+) is in state (\d+)": lambda m, n: before.machines[int(m) - 1] == int(n),
        }

    def holds(self, condition):
        affirmed = re.sub(r"does not (\w+)", r"\1s", condition).replace(" is not ", " is ")
        for pattern, meaning in self.meanings.items():
            if match := re.fullmatch(pattern, affirmed):
                return meaning(*match.groups()) == (affirmed == condition)
        raise AssertionError(condition)
