"""The step rule against closed forms."""

import math
from fractions import Fraction

import pytest
from support.oracle import Oracle, system

from faultbridge import InputError

AB = "A lambda=1; B lambda=1;"
HALF = Fraction(1, 2)
QUARTER = Fraction(1, 4)


@pytest.mark.parametrize(
    ("text", "mttf"),
    [
        (f"toplevel T; T csp A B; {AB}", 2),
        (f"toplevel T; T hsp A B; {AB}", HALF + 1),
        ("toplevel T; T wsp A B; A lambda=1; B lambda=1 dorm=3;", QUARTER + 1),
        ("toplevel T; T 2of3 A B C; C lambda=1;" + AB, Fraction(1, 3) + HALF),
        (f"toplevel T; T and A B; Q seq A B; {AB}", 2),
        (f"toplevel T; T and A B; M mutex A B; {AB}", math.inf),
        (f"toplevel T; T and A B; R rdep=4 A B; {AB}", HALF + HALF * QUARTER + HALF),
        (f"toplevel B; D pdep=0.5 A B; {AB}", HALF + QUARTER),
        ("toplevel T; T or A B; A prob=0.25; B lambda=1 phases=3;", (1 - QUARTER) * 3),
        # Two phases of rate 2, beside one of rate 1: 1 + 1 - (1/3 + 2/9).
        (
            "toplevel T; T and A B; A lambda=2 phases=2 interval=1; B lambda=1 interval=1;",
            Fraction(13, 9),
        ),
        # B waits for A although its trigger has failed, and then fails in A's round.
        ("toplevel B; Q seq A B; F fdep P B; P cnst true; A lambda=1; B lambda=0;", 1),
        # An event that is drawn at time 0 waits in the same way.
        (
            "toplevel T; T or B X; Q seq A B; A lambda=1; B prob=0.5; X lambda=1;",
            HALF * HALF + HALF,
        ),
        # B is sure to be drawn, but it waits for A. So C has to wait too.
        ("toplevel C; Q seq A B; R seq B C; A lambda=1; B prob=1; C prob=1;", 1),
        # Of two dependents that exclude each other, the one that is listed first fails.
        ("toplevel Y; F fdep A Y X; M mutex X Y; A lambda=1; X lambda=0; Y lambda=0;", 1),
        # The side tree G overlaps the spare S, so X is dormant until A has failed.
        (
            "toplevel T; T csp A S; G or S X; F fdep X S; A lambda=1; S lambda=1; X lambda=1;",
            1 + HALF,
        ),
        # Without G, X is active from the start.
        (
            "toplevel T; T csp A S; F fdep X S; A lambda=1; S lambda=1; X lambda=1;",
            1 + HALF * HALF,
        ),
        # A spare gate within a spare activates its own units only once it is active itself.
        (f"toplevel T; T csp C G; G csp A B; C lambda=1; {AB}", 3),
        # H is not below the top: if it takes S, then S stays dormant and never triggers F.
        (f"toplevel T; T csp A S; H csp B S; F fdep S A; S lambda=1; {AB}", 1 + HALF),
    ],
)
def test_mttf(text, mttf):
    assert Oracle(system(text)).mttf() == mttf


@pytest.mark.parametrize(
    ("gate", "semantics", "least", "most"),
    [
        ("pand", "nddft", 0, 0),
        ("pand<=", "nddft", 1, 1),
        ("por", "nddft", 0, 0),
        ("por<=", "nddft", 1, 1),
        ("pand", "dft", 0, 1),
    ],
)
def test_ties(gate, semantics, least, most):
    text = f"toplevel T; T {gate} A B; F fdep P A B; P lambda=1; A lambda=0; B lambda=0;"
    oracle = Oracle(system(text, semantics))
    assert oracle.failure_probability(min) == least
    assert oracle.failure_probability(max) == most


@pytest.mark.parametrize(
    ("gate", "probability"), [("pand", Fraction(1, 6) * Fraction(2, 5)), ("por", Fraction(1, 6))]
)
def test_priority_gates_fail_with_the_probability_of_their_order(gate, probability):
    text = f"toplevel T; T {gate} A B C; A lambda=1; B lambda=2; C lambda=3;"
    assert Oracle(system(text)).failure_probability() == probability


def test_the_dependents_of_a_spare_gate_fail_a_round_later():
    text = "toplevel T; T pand< G B; G csp A; F fdep G B; A lambda=1; B lambda=0;"
    assert Oracle(system(text)).mttf() == 1


def test_the_first_gate_to_fail_does_best_to_decline():
    shared_spare = system(f"toplevel T; T and G H; G csp A S; H csp B S; S lambda=1; {AB}")
    assert Oracle(shared_spare).mttf() == 2
    assert Oracle(shared_spare, free=True).mttf() == Fraction(5, 2)


def test_what_the_step_rule_leaves_open_is_refused():
    with pytest.raises(InputError, match="under --semantics dft only"):
        system(f"toplevel G; G pand A B; Q seq C G; F fdep C B; C lambda=1; {AB}")
