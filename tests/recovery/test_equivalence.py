from dataclasses import replace
from random import Random

from recovery.machines import X, Y, machine, random_automaton, shortest_difference

from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.recovery.equivalence import distinguishing_trace


def last_claims(automaton, trace):
    state = automaton.initial
    for failed in trace:
        state, claims = automaton.step(state, failed)
    return set(claims)


def test_an_event_does_not_occur_twice():
    once = machine((0, "A", "S", 1))
    assert distinguishing_trace(once, machine((0, "A", "S", 0))) is None
    assert distinguishing_trace(once, machine((0, "A", "T", 0))) == (frozenset("A"),)


def test_an_event_that_only_one_sees_spoils_its_guard():
    assert distinguishing_trace(
        machine((0, "A", "S", 0)), machine((0, "A", "S", 0), events="AB")
    ) == ({"A", "B"},)


def test_the_order_of_claims_does_not_count():
    a, b = (
        Automaton(("A",), 1, 0, (Transition(0, frozenset("A"), (X, Claim("H", "Y"))[::d], 0),))
        for d in (1, -1)
    )
    assert distinguishing_trace(a, b) is None


def test_agrees_with_brute_force():
    lengths = set()
    for seed in range(1200):
        rng = Random(seed)
        a = random_automaton(
            rng, "ABCD" if seed % 2 else "ABC", 6, [()] * 8 + [(X,), (Y,)], compound=4
        )
        if seed % 2 and a.transitions:
            # One redirected transition makes a difference that lies deep, or none.
            *rest, one = rng.sample(a.transitions, len(a.transitions))
            b = replace(a, transitions=(*rest, replace(one, target=rng.randrange(a.states))))
        else:
            b = random_automaton(
                rng, rng.choice(["AB", "BCD", "ABCDE", "D"]), 3, [()] * 12 + [(X,)], compound=6
            )
        trace = distinguishing_trace(a, b)
        lengths.add(trace and len(trace))
        assert (trace and len(trace)) == shortest_difference(a, b), seed
        if trace:
            assert sum(map(len, trace)) == len(frozenset().union(*trace)), seed
            assert last_claims(a, trace) != last_claims(b, trace), seed
    assert lengths >= {None, 1, 2, 3, 4}
