"""Generators and brute-force references for the tests of recovery automata."""

from itertools import combinations
from random import Random

from faultbridge.recovery.automaton import Automaton, Claim, Specification, Transition

X, Y = Claim("G", "X"), Claim("G", "Y")
OUTPUTS = [(), (), (), (X,), (Y,), (X, Claim("H", "Y")), (Claim("H", "Y"), X)]


def machine(*transitions, events=None):
    """An automaton from (source, guard, spare or "", target); each letter of a guard is an event."""
    built = tuple(
        Transition(s, frozenset(g), (Claim("G", c),) if c else (), t) for s, g, c, t in transitions
    )
    names = tuple(events or sorted({event for t in built for event in t.guard}))
    return Automaton(names, 1 + max((max(t.source, t.target) for t in built), default=0), 0, built)


def subsets(events):
    events = sorted(events)
    return [frozenset(c) for size in range(1, len(events) + 1) for c in combinations(events, size)]


def random_guards(rng: Random, events, compound=2):
    larger = [guard for guard in subsets(events) if len(guard) > 1]
    return [frozenset([e]) for e in events] + rng.sample(
        larger, min(len(larger), rng.randint(0, compound))
    )


def random_automaton(rng: Random, events="ABCD", most_states=8, outputs=OUTPUTS, compound=2):
    """Cyclic or not, with unreachable states, idle self-loops and guards that overlap."""
    states, density, cyclic = rng.randint(1, most_states), rng.uniform(0.3, 0.9), rng.random() < 0.5
    guards = random_guards(rng, events, compound)
    transitions = tuple(
        Transition(s, guard, rng.choice(outputs), rng.randrange(0 if cyclic else s, states))
        for s in range(states)
        for guard in guards
        if rng.random() < density
    )
    return Automaton(tuple(events), states, rng.randrange(states) if cyclic else 0, transitions)


def random_specification(rng: Random, events="ABCD", most_states=10, outputs=OUTPUTS, compound=2):
    automaton = random_automaton(rng, events, most_states, outputs, compound)
    rows = [{} for _ in range(automaton.states)]
    for t in automaton.transitions:
        rows[t.source][t.guard] = (t.source, ()) if rng.random() < 0.2 else (t.target, t.actions)
    return Specification(automaton.events, tuple(rows))


def shortest_difference(a, b):
    """The length of the shortest sequence of disjoint inputs that tells two automata apart, by trying them all."""
    level, length = {(a.initial, b.initial, frozenset(a.events + b.events))}, 0
    while level:
        following, length = set(), length + 1
        for p, q, left in level:
            for failed in subsets(left):
                (p_next, a_claims), (q_next, b_claims) = a.step(p, failed), b.step(q, failed)
                if set(a_claims) != set(b_claims):
                    return length
                following.add((p_next, q_next, left - failed))
        level = following
    return None


def agrees(automaton, spec):
    """Whether an automaton issues the specified claims on every sequence that is defined."""
    pairs, seen = [(0, automaton.initial)], {(0, automaton.initial)}
    for row, state in pairs:
        for guard, (next_row, claims) in spec.rows[row].items():
            target, issued = automaton.step(state, guard)
            if set(issued) != set(claims):
                return False
            if (next_row, target) not in seen:
                seen.add((next_row, target))
                pairs.append((next_row, target))
    return True


def fewest_states_by_search(spec):
    """The least size of a machine that agrees with `spec`, by backtracking over all transition tables."""

    def fits(size, table):
        pairs, outputs = [(0, 0)], {}
        open_entry = None
        for row, state in pairs:
            for guard, (next_row, claims) in spec.rows[row].items():
                if outputs.setdefault((state, guard), set(claims)) != set(claims):
                    return False
                if (state, guard) not in table:
                    open_entry = open_entry or (state, guard)
                elif (next_row, table[state, guard]) not in pairs:
                    pairs.append((next_row, table[state, guard]))
        targets = range(min(size, max(table.values(), default=0) + 2))
        return open_entry is None or any(
            fits(size, {**table, open_entry: target}) for target in targets
        )

    return next(size for size in range(1, len(spec.rows) + 1) if fits(size, {}))


def unrolled(automaton):
    """All that Definition 4 asks of an automaton, as a specification over pairs of a state and the events left."""
    nodes, rows = [(automaton.initial, frozenset(automaton.events))], []
    for state, left in nodes:
        rows.append({})
        for failed in subsets(left):
            target, claims = automaton.step(state, failed)
            if (target, left - failed) not in nodes:
                nodes.append((target, left - failed))
            rows[-1][failed] = (nodes.index((target, left - failed)), claims)
    return Specification(automaton.events, tuple(rows))


def explored(events, start, moves):
    """The specification whose rows are `moves(node)`: triples of an event, the claims and the next node."""
    nodes, number, rows = [start], {start: 0}, []
    for node in nodes:
        rows.append({})
        for event, claims, target in moves(node):
            if target not in number:
                number[target] = len(nodes)
                nodes.append(target)
            rows[-1][frozenset([event])] = (number[target], claims)
    return Specification(tuple(events), tuple(rows))


def shared_cold_spares(spares, gates=2, bystanders=()):
    """Gates that take the next unused one of some cold spares; the failure that finds none is free."""

    def moves(held):
        yield from ((event, (), held) for event in bystanders)
        fresh = max(held) + 1
        for gate, unit in enumerate(held if fresh < gates + spares else ()):
            yield (
                f"U{unit}",
                (Claim(f"G{gate}", f"U{fresh}"),),
                (*held[:gate], fresh, *held[gate + 1 :]),
            )

    return explored(
        [*(f"U{i}" for i in range(gates + spares)), *bystanders], tuple(range(gates)), moves
    )


def as_automaton(spec):
    """A specification as synthesis would read it back without minimising: idle wherever it is free."""
    transitions = (
        Transition(s, g, claims, t)
        for s, row in enumerate(spec.rows)
        for g, (t, claims) in row.items()
    )
    return Automaton(spec.events, len(spec.rows), 0, tuple(transitions))
