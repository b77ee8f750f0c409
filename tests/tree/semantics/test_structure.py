"""The facts that `Structure` reads off a shape, against what the plain interpreter computes."""

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

from faultbridge import InputError
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.ordering import ordered_dependents
from faultbridge.tree.semantics.structure import Structure

COLD = "lambda=1 dorm=0"
WARM = "lambda=1 dorm=0.5"


def system_with(nodes, semantics="nddft"):
    """The clock ends every run, so that the MTTF is finite."""
    return system(f"toplevel Top; Top or T Clock; Clock lambda=0.25; {nodes}", semantics)


def fixed_order_is_best(tree):
    return Oracle(tree).mttf() == Oracle(tree, free=True).mttf(max)


@pytest.mark.parametrize(
    ("spares", "are_alike"),
    [
        (f"S {WARM}; U {WARM};", True),
        (f"S {WARM}; U {WARM}; F fdep X S U; X lambda=1;", True),
        (f"S {WARM}; U lambda=1 dorm=0.25;", False),
        (f"S {WARM}; U lambda=2 dorm=0.5;", False),
        (f"S {WARM}; U {WARM} phases=2;", False),
        (f"S {WARM}; U {WARM}; F fdep X S; X lambda=1;", False),
        (f"S {WARM}; U {WARM}; F fdep S Clock;", False),
        (f"S {WARM}; U {WARM}; H wsp B S; B lambda=1;", False),
        (f"S {WARM}; U or X; X lambda=2 dorm=0;", False),
    ],
)
def test_two_spares_are_a_choice_exactly_if_their_order_matters(spares, are_alike):
    one_way = system_with(f"T wsp A S U; A lambda=1; {spares}")
    other_way = system_with(f"T wsp A U S; A lambda=1; {spares}")
    assert (Oracle(one_way).mttf() == Oracle(other_way).mttf()) == are_alike

    structure = Structure(one_way)
    assert (structure.kind_of_spare("S") == structure.kind_of_spare("U")) == are_alike
    assert structure.has_choice(one_way.gate("T")) != are_alike


@pytest.mark.parametrize("attributes", ["lambda={} dorm=0", "lambda=1 dorm={}"])
def test_spares_with_different_open_params_differ(attributes):
    spares = f"S {attributes.format('x')}; U {attributes.format('y')};"
    structure = Structure(system_with(f"param x; param y; T wsp A S U; A lambda=1; {spares}"))
    assert structure.kind_of_spare("S") != structure.kind_of_spare("U")


@pytest.mark.parametrize(
    ("nodes", "never_declines"),
    [
        ("T and G B;", True),
        # The gate's failure ends the run, whoever else wants the spare.
        ("T or G H; H wsp B S;", True),
        # The rival needs the spare more.
        ("T and G H; H wsp B S;", False),
        # Failing early makes the pand fail-safe.
        ("T pand B G;", False),
        # Failing early halts the other input.
        ("T or B Both; Both and G Clock; R rdep=0 G B;", False),
        # Once it is active, the spare can fail and take the clock with it.
        ("T and G B; F fdep S Clock;", False),
    ],
)
def test_a_gate_never_declines_exactly_if_that_gains_nothing(nodes, never_declines):
    tree = system_with(f"{nodes} G wsp A S; A lambda=1; B lambda=1; S lambda=2 dorm=0;")
    assert fixed_order_is_best(tree) == never_declines
    assert Structure(tree).never_declines(tree.gate("G")) == never_declines
    assert Structure(tree).has_choice(tree.gate("G")) != never_declines


@pytest.mark.parametrize(
    ("nodes", "always_claims"),
    [
        ("T or G; G wsp A S;", True),
        ("T or G; G wsp A S B;", False),
        ("T or G H; G wsp A S; H wsp B S;", False),
        ("T pand B G; G wsp A S;", False),
    ],
)
def test_always_claims(nodes, always_claims):
    tree = system_with(f"{nodes} A lambda=1; B {COLD}; S {COLD};")
    assert Structure(tree).always_claims(tree.gate("G")) == always_claims


@pytest.mark.parametrize(
    ("nodes", "leaks"),
    [
        (f"X {COLD};", False),
        (f"X {COLD}; F fdep Clock X;", False),
        (f"X {COLD}; F fdep X Y;", False),
        (f"X {COLD}; F fdep X Clock;", True),
        (f"X {COLD}; Q seq X Clock;", True),
        (f"X {COLD}; Side or X Z; Z {COLD};", True),
    ],
)
def test_a_unit_leaks_if_its_activation_is_felt_outside(nodes, leaks):
    tree = system_with(f"T wsp A S; S and X Y; A lambda=1; Y {COLD}; {nodes}")
    assert Structure(tree).leaks("S") == leaks


def test_a_unit_activates_the_events_of_its_inner_units_but_no_hot_ones():
    nodes = f"T wsp A S; S and G Hot; G wsp X Y; A lambda=1; Hot lambda=1 dorm=1; X {COLD};"
    structure = Structure(system_with(f"{nodes} Y {WARM};"))
    assert set(structure.events_activated_by("S")) == {"X", "Y"}


def test_critical_nodes_and_late_dependencies():
    gates = "T 1of2 A G; G and H B; H pand A B; Early fdep A B; Late fdep G A;"
    structure = Structure(system_with(f"{gates} A lambda=1; B lambda=1;"))
    assert set(structure.critical) == {"Top", "Clock", "T", "A", "G"}
    assert [dependency.name for dependency in structure.late] == ["Late"]


def test_a_restriction_above_a_spare_gate_is_refused():
    tree = system_with(f"T wsp A S; Q seq T Clock; A lambda=1; S {COLD};")
    with pytest.raises(InputError, match='"Q" is above the spare gate "T"'):
        Structure(tree).check_claims_are_free()


@pytest.mark.parametrize(
    ("gates", "order_matters"),
    [
        ("T and A B;", False),
        ("T pand A B;", True),
        ("T and G H; G pand A S; H pand B U;", False),
        ("T and G H; G wsp A S; H wsp B U;", False),
        ("T and G Both; Both and H U; G wsp A S; H wsp B S; R rdep=4 H U;", True),
    ],
)
def test_dependents_are_ordered_exactly_if_their_order_matters(gates, order_matters):
    events = f"P lambda=1; A lambda=0; B lambda=0; S {WARM}; U {WARM};"
    tree = system_with(f"{gates} F fdep P A B; {events}", "dft")
    oracle = Oracle(tree)
    assert (oracle.mttf(min) != oracle.mttf(max)) == order_matters
    assert ordered_dependents(Structure(tree)) == ({"A", "B"} if order_matters else set())


def test_without_a_choice_the_fixed_order_is_best_on_random_trees():
    checked = 0
    for seed in range(120):
        tree = system(random_tree(seed, ("and", "or", "pand", "spare", "fdep", "side"), events=4))
        spare_gates = tree.gates([Kind.SPARE])
        if spare_gates and not any(map(Structure(tree).has_choice, spare_gates)):
            assert fixed_order_is_best(tree), seed
            checked += 1
    assert checked >= 10
