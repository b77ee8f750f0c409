"""Parts are recognised as equal if they differ in their names alone, and only then."""

from dataclasses import replace

import pytest
from support.oracle import system

from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.reduce.modules.signature import signature

TREE = """param x; param y; toplevel T;
T pand< G V;
G wsp A B C;
V 2of3 D E F;
P pdep=0.5 D A;
Q rdep=x D E;
A lambda=1 dorm=1;
B lambda=2 dorm=0.5;
C lambda=3*x dorm=0;
D prob=0.25;
E lambda=4 phases=2;
F shape=2 rate=1;
"""

CLAIM_B = Transition(0, frozenset("A"), (Claim("G", "B"),), 1)
MACHINE = Automaton(events=("A", "B"), states=2, initial=0, transitions=(CLAIM_B,))


def signature_of(text):
    return signature(system(text))


def test_names_do_not_count():
    renamed = TREE.replace("G", "Gate").replace("B", "Backup")
    assert signature_of(renamed) == signature_of(TREE)


def test_the_dormancy_of_an_event_that_is_always_active_does_not_count():
    assert signature_of(TREE.replace("lambda=1 dorm=1", "lambda=1 dorm=0")) == signature_of(TREE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lambda=1", "lambda=5"),
        ("dorm=0.5", "dorm=0.25"),
        ("prob=0.25", "prob=0.5"),
        ("phases=2", "phases=3"),
        ("shape=2", "shape=3"),
        ("3*x", "3*y"),
        ("pand<", "pand<="),
        ("pand<", "por<"),
        ("2of3", "3of3"),
        ("pdep=0.5", "pdep=0.25"),
        ("rdep=x", "rdep=y"),
        ("pdep=0.5 D A", "pdep=0.5 D E"),
    ],
)
def test_every_attribute_of_a_node_counts(old, new):
    assert signature_of(TREE.replace(old, new)) != signature_of(TREE)


@pytest.mark.parametrize(
    "change",
    [
        {"outputs": ("G",)},
        {"semantics": "dft"},
        {"activated_by": {"B": ("C",), "C": ("C",)}},
        {"non_activating": frozenset({("G", "B")})},
        {"machines": ()},  # no claims at all, instead of the fixed order
    ],
    ids=str,
)
def test_every_attribute_of_a_system_counts(change):
    original = system(TREE)
    assert signature(replace(original, **change)) != signature(original)


def test_it_counts_which_node_a_unit_activates():
    one = replace(system(TREE), activated_by={"G": ("C",)})
    other = replace(system(TREE), activated_by={"V": ("C",)})
    assert signature(one) != signature(other)


def with_transition(**change):
    return replace(MACHINE, transitions=(replace(CLAIM_B, **change),))


@pytest.mark.parametrize(
    "other",
    [
        replace(MACHINE, events=("A",)),
        replace(MACHINE, initial=1),
        with_transition(source=1),
        with_transition(guard=frozenset("AB")),
        with_transition(actions=(Claim("G", "C"),)),
        with_transition(actions=(Claim("T", "B"),)),
        with_transition(target=0),
    ],
)
def test_every_attribute_of_a_machine_counts(other):
    assert signature(system(TREE, machines=[other])) != signature(system(TREE, machines=[MACHINE]))
