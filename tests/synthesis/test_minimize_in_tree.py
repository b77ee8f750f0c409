"""A given machine, minimised for the inputs that one tree can give it."""

import pytest
from support.oracle import system
from synthesis.checks import POOL, SAVE_THE_SPARE, under

from faultbridge.recovery.automaton import Automaton, Claim, Strategy, Transition
from faultbridge.synthesis.minimize_in_tree import behaviour_in_tree, minimize_in_tree

TWO_SPARES = "G csp A U V; A lambda=1; U lambda=1; V lambda=2;"


def transition(source, event, target, *claim):
    claims = (Claim(*claim),) if claim else ()
    return Transition(source, frozenset({event}), claims, target)


# U after A, and V after U.
IN_ORDER = Automaton(
    ("A", "U", "V"), 3, 0, (transition(0, "A", 1, "G", "U"), transition(1, "U", 2, "G", "V"))
)
# The first gate to lose its primary declines, and the second claims.
SAVING = Automaton(
    ("A", "B", "S"),
    3,
    0,
    (
        transition(0, "A", 1),
        transition(0, "B", 2),
        transition(1, "B", 1, "H", "S"),
        transition(2, "A", 2, "G", "S"),
    ),
)
# G claims, and H never does.
ONLY_G = Automaton(("A", "B", "S"), 1, 0, (transition(0, "A", 0, "G", "S"),))


def sequences(text, machine):
    """Every sequence of inputs that the machine can get in the tree."""
    rows = behaviour_in_tree(system(text, machines=[machine]), machine).rows

    def starting_in(state):
        for guard, (target, _) in rows[state].items():
            first = "+".join(sorted(guard))
            yield first
            yield from (f"{first} {rest}" for rest in starting_in(target))

    return set(starting_in(0))


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T and G H;", {"A", "B", "A B", "B A", "A S"}),
        ("T or G H;", {"A"}),  # B or S fails the tree
        # X alone does not end the run, nor does the machine see it.
        ("T 2of3 G H X; X lambda=1;", {"A", "B", "A B", "B A", "A S"}),
        ("T or H K; K and G X; X lambda=1;", {"A", "A S"}),
        # No failure of the pool is fatal, so it is followed until G has failed.
        ("T and G H X; X lambda=1;", {"A", "B", "A B", "B A"}),
    ],
)
def test_inputs_end_with_the_tree(gates, expected):
    assert sequences(f"toplevel T; {gates} {POOL}", ONLY_G) == expected


def test_a_round_is_seen_without_its_unwatched_events():
    text = f"toplevel G; {TWO_SPARES} F fdep P A U; P lambda=1;"
    assert sequences(text, IN_ORDER) == {"A", "A U"}


def test_the_tree_goes_on_while_the_machine_sees_nothing():
    text = f"toplevel G; {TWO_SPARES} Q seq P A; P lambda=1;"
    assert sequences(text, IN_ORDER) == {"A", "A U"}


def test_orders_that_lead_to_one_state_are_joined():
    """The states are the start, A, B, both, and A with S."""
    tree = system(SAVE_THE_SPARE, machines=[ONLY_G])
    assert len(behaviour_in_tree(tree, ONLY_G).rows) == 5


def test_nothing_is_asked_in_a_tree_that_has_failed_from_the_start():
    text = "toplevel G; G csp A U V; A prob=1; U prob=1; V prob=1;"
    assert sequences(text, IN_ORDER) == set()


def test_a_machine_for_gates_outside_the_system_is_empty():
    result = minimize_in_tree(system("toplevel X; X lambda=1;"), IN_ORDER, None)
    assert (result.automaton.states, result.automaton.transitions) == (1, ())


@pytest.mark.parametrize(
    ("text", "machine", "states"),
    [(f"toplevel G; {TWO_SPARES}", IN_ORDER, 1), (SAVE_THE_SPARE, SAVING, 2)],
)
@pytest.mark.parametrize("seconds", [None, 60])
def test_the_smaller_machine_gives_the_same_life(text, machine, states, seconds):
    result = minimize_in_tree(system(text, machines=[machine]), machine, seconds)
    assert result.automaton.states == states
    assert result.proved == (states == 1 or seconds is not None)
    before = under(Strategy((machine,)), text)
    after = under(Strategy((result.automaton,)), text)
    assert after.mttf() == before.mttf()
