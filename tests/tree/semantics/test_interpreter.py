"""The step rule against values worked out by hand. All rates are 1 unless given."""

import math
from fractions import Fraction as F

import pytest
from support.oracle import Oracle, system

from faultbridge import InputError
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree

AB = "A lambda=1; B lambda=1;"
TIE = "toplevel T; T {} A B; F fdep P A B; P lambda=1; A lambda=0; B lambda=0;"


@pytest.mark.parametrize(
    ("text", "mttf"),
    [
        (f"toplevel T; T csp A B; {AB}", 2),
        (f"toplevel T; T hsp A B; {AB}", F(3, 2)),
        ("toplevel T; T wsp A B; A lambda=1; B lambda=1 dorm=3;", F(1, 4) + 1),
        (f"toplevel T; T and A B; Q seq A B; {AB}", 2),
        (f"toplevel T; T and A B; M mutex A B; {AB}", math.inf),
        (f"toplevel T; T and A B; R rdep=4 A B; {AB}", F(1, 2) + F(1, 2) * F(1, 4) + F(1, 2)),
        ("toplevel B; D pdep=0.5 A B; A lambda=1; B lambda=1;", F(1, 2) + F(1, 4)),
        ("toplevel T; T or A B; A prob=0.25; B lambda=1 phases=3;", F(3, 4) * 3),
        # B waits for A although its trigger has failed, and then fails in A's round.
        ("toplevel B; Q seq A B; F fdep P B; P cnst true; A lambda=1; B lambda=0;", 1),
        # An event that is drawn at time 0 waits in the same way.
        (
            "toplevel T; T or B X; Q seq A B; A lambda=1; B prob=0.5; X lambda=1;",
            F(1, 2) * F(1, 2) + F(1, 2),
        ),
        # The side tree shares S, so X sleeps until A has failed.
        (
            "toplevel T; T csp A S; G or S X; F fdep X S; A lambda=1; S lambda=1; X lambda=1;",
            F(3, 2),
        ),
        (
            "toplevel T; T csp A S; F fdep X S; A lambda=1; S lambda=1; X lambda=1;",
            1 + F(1, 2) * F(1, 2),
        ),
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
    oracle = Oracle(system(TIE.format(gate), semantics))
    assert (oracle.failure_probability(min), oracle.failure_probability(max)) == (least, most)


def test_the_dependents_of_a_spare_gate_fail_a_round_later():
    assert (
        Oracle(
            system("toplevel T; T pand< G B; G csp A; F fdep G B; A lambda=1; B lambda=0;")
        ).mttf()
        == 1
    )


def test_the_first_gate_to_fail_does_best_to_decline():
    text = f"toplevel T; T and G H; G csp A S; H csp B S; S lambda=1; {AB}"
    assert (Oracle(system(text)).mttf(), Oracle(system(text), free=True).mttf()) == (2, F(5, 2))


@pytest.mark.parametrize(
    ("text", "semantics", "words"),
    [
        (f"toplevel T; T wsp A B; {AB}", "nddft", 'no dorm= on "B"'),
        (f"toplevel T; T csp A B; {AB}", "nddft", None),
        (f"toplevel T; T csp A B; {AB}", "dft", 'no dorm= on "B"'),
        (f"toplevel T; T and A B; {AB}", "dft", None),
        (TIE.format("pand"), "nddft", 'inputs of "T" can fail together'),
        (TIE.format("pand"), "dft", None),
        (TIE.format("pand<"), "nddft", None),
        (f"toplevel T; T pand A G; G or A B; {AB}", "dft", 'inputs of "T" can fail together'),
        (f"toplevel T; T pand A B; {AB}", "nddft", None),
        (
            "toplevel X; G or S A; S csp A; F fdep G X; X lambda=1; A lambda=1 dorm=0;",
            "nddft",
            'activates "A"',
        ),
    ],
)
def test_warnings(text, semantics, words):
    assert [words in warning for warning in resolve(parse_tree(text), semantics).warnings] == [
        True
    ] * bool(words)


def test_what_the_step_rule_leaves_open_is_refused():
    with pytest.raises(InputError, match="under --semantics dft only"):
        system(f"toplevel G; G pand A B; Q seq C G; F fdep C B; C lambda=1; {AB}")
