"""The defaults on which tools disagree, and when they are warned of."""

from fractions import Fraction

import pytest

from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree

AB = "A lambda=1; B lambda=1;"
COMMON_TRIGGER = "F fdep P A B; P lambda=1; A lambda=0; B lambda=0;"
SHARED_SPARE = "T and G H; G {} A S; H {} B S; S lambda=1;" + AB


def resolved(nodes, semantics="nddft", **defaults):
    return resolve(parse_tree(f"toplevel T; {nodes}"), semantics, **defaults)


@pytest.mark.parametrize(
    ("nodes", "semantics", "words"),
    [
        (f"T wsp A B; {AB}", "nddft", 'no dorm= on "B", which can be dormant: taken as 0'),
        (f"T csp A B; {AB}", "dft", 'no dorm= on "B", which can be dormant: taken as 1'),
        (SHARED_SPARE.format("csp", "wsp"), "nddft", 'no dorm= on "S", which can be dormant'),
        (SHARED_SPARE.format("hsp", "csp"), "nddft", 'no dorm= on "S", in a spare of both'),
        (SHARED_SPARE.format("wsp", "hsp"), "nddft", 'no dorm= on "S", in a spare of both'),
        (SHARED_SPARE.format("hsp", "csp"), "dft", 'no dorm= on "S"'),
        (f"T pand A B; {COMMON_TRIGGER}", "nddft", 'inputs of "T" can fail together'),
        (f"T pand A G; G or A B; {AB}", "dft", 'inputs of "T" can fail together'),
        ("T por A B; A prob=0.5; B prob=0.5;", "dft", 'inputs of "T" can fail together'),
        (
            "T lambda=1; G or S A; S csp A; F fdep G T; A lambda=1 dorm=0;",
            "nddft",
            'nothing ever activates "A"',
        ),
    ],
)
def test_a_result_that_rests_on_a_default_is_warned_of(nodes, semantics, words):
    (warning,) = resolved(nodes, semantics).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("nodes", "semantics"),
    [
        (f"T csp A B; {AB}", "nddft"),
        (f"T and A B; {AB}", "dft"),
        (SHARED_SPARE.format("hsp", "hsp"), "nddft"),
        (SHARED_SPARE.format("hsp", "csp").replace("S lambda=1", "S lambda=1 dorm=0"), "nddft"),
        (f"T pand A B; {COMMON_TRIGGER}", "dft"),
        (f"T pand< A B; {COMMON_TRIGGER}", "nddft"),
        (f"T pand A B; {AB}", "nddft"),
        (f"T por C A B; C lambda=1; {COMMON_TRIGGER}", "nddft"),
    ],
)
def test_no_warning_where_no_default_matters(nodes, semantics):
    assert resolved(nodes, semantics).warnings == ()


def test_a_spare_of_an_hsp_and_a_csp_is_hot_unless_the_user_says_otherwise():
    nodes = SHARED_SPARE.format("hsp", "csp")
    assert resolved(nodes).nodes["S"].dorm == 1
    chosen = resolved(nodes, dormancy=Fraction(1, 4))
    assert chosen.nodes["S"].dorm == Fraction(1, 4)
    assert chosen.warnings == ()
