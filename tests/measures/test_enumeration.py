"""The exact MTTF by enumeration, against closed forms and the brute-force oracle."""

import math
from fractions import Fraction

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

from faultbridge import InputError
from faultbridge.measures.enumeration import enumerated_mttf


@pytest.mark.parametrize(
    ("tree", "mttf"),
    [
        ("T wsp A S; A lambda=1; S lambda=2 dorm=0.5", Fraction(5, 4)),
        ("T lambda=2 phases=3", Fraction(3, 2)),
        ("T or A B; A prob=0.25; B lambda=1", Fraction(3, 4)),
        ("T pand A B; A lambda=1; B lambda=1", math.inf),
    ],
)
def test_closed_forms(tree, mttf):
    assert enumerated_mttf(system(f"toplevel T; {tree};"), max) == mttf


@pytest.mark.parametrize("semantics", ["nddft", "dft"])
def test_random_trees(semantics):
    orders_matter = 0
    for seed in range(60):
        tree = system(random_tree(seed, events=4), semantics)
        oracle = Oracle(tree)
        found = [enumerated_mttf(tree, pick) for pick in (min, max)]
        assert found == [oracle.mttf(min), oracle.mttf(max)]
        orders_matter += found[0] < found[1]
    assert bool(orders_matter) == (semantics == "dft")


def test_a_weibull_event_is_refused():
    with pytest.raises(InputError, match="not exponential"):
        enumerated_mttf(system("toplevel T; T shape=2 rate=1;"), max)
