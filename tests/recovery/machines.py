"""Automata and specifications for the tests: written out, random, or from a known family."""

from itertools import combinations

from faultbridge.recovery.automaton import Automaton, Claim, Specification, Transition

X = Claim("G", "X")
Y = Claim("G", "Y")
# What a random transition issues. The last two are the same claims in two orders.
OUTPUTS = [(), (), (), (X,), (Y,), (X, Claim("H", "Y")), (Claim("H", "Y"), X)]


def machine(*written, events=None):
    """An automaton from transitions (source, guard, spare, target), which starts in state 0.

    Each letter of a guard is an event. The gate G claims the spare, unless that is empty.
    """
    transitions = []
    in_guards = set()
    last_state = 0
    for source, guard, spare, target in written:
        claims = (Claim("G", spare),) if spare else ()
        transitions.append(Transition(source, frozenset(guard), claims, target))
        in_guards.update(guard)
        last_state = max(last_state, source, target)
    return Automaton(tuple(events or sorted(in_guards)), last_state + 1, 0, tuple(transitions))


def subsets(events):
    """All non-empty sets of some events, the smallest first."""
    found = []
    for size in range(1, len(events) + 1):
        found += map(frozenset, combinations(sorted(events), size))
    return found


def random_guards(rng, events, compound):
    """Each event alone, and up to `compound` larger sets."""
    single = [frozenset([event]) for event in events]
    larger = [guard for guard in subsets(events) if len(guard) > 1]
    count = min(len(larger), rng.randint(0, compound))
    return single + rng.sample(larger, count)


def random_automaton(rng, events="ABCD", most_states=8, outputs=OUTPUTS, compound=2):
    """Cyclic or not, with unreachable states, idle loops and guards that overlap."""
    states = rng.randint(1, most_states)
    density = rng.uniform(0.3, 0.9)
    cyclic = rng.random() < 0.5
    guards = random_guards(rng, events, compound)
    transitions = []
    for source in range(states):
        lowest_target = 0 if cyclic else source
        for guard in guards:
            if rng.random() < density:
                claims = rng.choice(outputs)
                target = rng.randrange(lowest_target, states)
                transitions.append(Transition(source, guard, claims, target))
    initial = rng.randrange(states) if cyclic else 0
    return Automaton(tuple(events), states, initial, tuple(transitions))


def random_specification(rng, most_states, compound):
    """The transitions of a random automaton, a fifth of them made idle. All else is left open."""
    automaton = random_automaton(rng, most_states=most_states, compound=compound)
    rows = [{} for _ in range(automaton.states)]
    for transition in automaton.transitions:
        row = rows[transition.source]
        if rng.random() < 0.2:
            row[transition.guard] = (transition.source, ())
        else:
            row[transition.guard] = (transition.target, transition.actions)
    return Specification(automaton.events, tuple(rows))


def explored(events, start, steps_from):
    """The specification of all that `start` leads to.

    `steps_from(situation)` gives triples of a guard, the claims and the next situation.
    """
    situations = [start]
    numbers = {start: 0}
    rows = []
    for situation in situations:
        row = {}
        for guard, claims, successor in steps_from(situation):
            if successor not in numbers:
                numbers[successor] = len(situations)
                situations.append(successor)
            row[guard] = (numbers[successor], claims)
        rows.append(row)
    return Specification(tuple(events), tuple(rows))


def two_gates_on_cold_spares(spares, bystanders=()):
    """Two gates that each take the next unused spare. A failure that finds none is left open.

    The units are U0, U1, and so on, and a situation is the pair of units that the gates hold.
    `bystanders` are events that change nothing.
    """
    units = [f"U{number}" for number in range(2 + spares)]

    def steps_from(held):
        for event in bystanders:
            yield frozenset([event]), (), held
        unused = max(held) + 1
        if unused < len(units):
            left, right = held
            yield frozenset([units[left]]), (Claim("G0", units[unused]),), (unused, right)
            yield frozenset([units[right]]), (Claim("G1", units[unused]),), (left, unused)

    return explored([*units, *bystanders], (0, 1), steps_from)


def as_automaton(spec):
    """A specification as an automaton that is idle wherever the specification is open."""
    transitions = []
    for source, row in enumerate(spec.rows):
        for guard, (target, claims) in row.items():
            transitions.append(Transition(source, guard, claims, target))
    return Automaton(spec.events, len(spec.rows), 0, tuple(transitions))
