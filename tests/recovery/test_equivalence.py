"""The search for a sequence of disjoint inputs that tells two automata apart."""

from dataclasses import replace
from random import Random

from recovery.brute_force import shortest_difference
from recovery.machines import X, Y, machine, random_automaton

from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.recovery.equivalence import distinguishing_trace


def test_an_event_does_not_occur_twice():
    once = machine((0, "A", "S", 1))
    assert distinguishing_trace(once, machine((0, "A", "S", 0))) is None
    assert distinguishing_trace(once, machine((0, "A", "T", 0))) == ({"A"},)


def test_an_event_that_only_one_sees_keeps_its_guard_from_matching():
    sees_one = machine((0, "A", "S", 0))
    sees_both = machine((0, "A", "S", 0), events="AB")
    assert distinguishing_trace(sees_one, sees_both) == ({"A", "B"},)


def issuing(*claims):
    return Automaton(("A",), 1, 0, (Transition(0, frozenset("A"), claims, 0),))


def test_the_order_of_claims_does_not_count():
    other = Claim("H", "Y")
    assert distinguishing_trace(issuing(X, other), issuing(other, X)) is None


def similar_automata(rng):
    """Two that differ in one target, which makes a difference that lies deep, or none."""
    first = random_automaton(rng, "ABCD", 6, [()] * 8 + [(X,), (Y,)], compound=4)
    transitions = rng.sample(first.transitions, len(first.transitions))
    if transitions:
        transitions[-1] = replace(transitions[-1], target=rng.randrange(first.states))
    return first, replace(first, transitions=tuple(transitions))


def automata_on_different_events(rng):
    first = random_automaton(rng, "ABC", 6, [()] * 8 + [(X,), (Y,)], compound=4)
    events = rng.choice(["AB", "BCD", "ABCDE", "D"])
    return first, random_automaton(rng, events, 3, [()] * 12 + [(X,)], compound=6)


def last_claims(automaton, trace):
    state = automaton.initial
    for failed in trace:
        state, claims = automaton.step(state, failed)
    return set(claims)


def test_the_trace_is_a_shortest_difference():
    lengths = set()
    for seed in range(1200):
        generate = similar_automata if seed % 2 else automata_on_different_events
        first, second = generate(Random(seed))
        trace = distinguishing_trace(first, second)
        length = None if trace is None else len(trace)
        assert length == shortest_difference(first, second), seed
        lengths.add(length)
        if trace:
            events = frozenset().union(*trace)
            assert sum(map(len, trace)) == len(events), seed
            assert last_claims(first, trace) != last_claims(second, trace), seed
    assert lengths >= {None, 1, 2, 3, 4}
