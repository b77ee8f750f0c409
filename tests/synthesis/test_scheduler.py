"""Which of its choices each state takes."""

import math
from fractions import Fraction

import pytest
from support.oracle import system
from synthesis.checks import near, synthesize

from faultbridge.encode.tree import Reductions
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.scheduler import longest_life_choices
from faultbridge.synthesis.solved_system import solve_system


def first_claim(text, tie_tolerance=0, exact=False):
    """The spare that is claimed if A is the first event to fail; None if the gate declines."""
    solved = solve_system(system(text), "free", Reductions(dominated=False), exact)
    graph = round_graph(solved, longest_life_choices(solved, tie_tolerance))
    [edge] = [e for e in graph.rounds[graph.initial] if e.events == solved.event_sets.mask("A")]
    return edge.claims[0].spare if edge.claims else None


@pytest.mark.parametrize("spares", ["U V W", "V W U", "W U V"])
def test_a_tie_goes_to_the_first_spare_in_the_file(spares):
    """Cold spares last equally long in any order, but for the rounding of these rates."""
    text = f"toplevel T; T csp A {spares}; A lambda=1; U lambda=0.3; V lambda=0.7; W lambda=1.1;"
    assert first_claim(text) == spares[0]


def test_a_tie_tolerance_lets_an_earlier_spare_win():
    """After A, U first gives 1 + 1/2 and V first 1 + 1, so U is worse by a quarter."""
    text = "toplevel T; T wsp A U V; A lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1;"
    assert first_claim(text, tie_tolerance=0.24) == "V"
    assert first_claim(text, tie_tolerance=0.26) == "U"


def test_an_exact_solution_sees_a_difference_below_rounding():
    text = "toplevel T; T wsp A U V; A lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1e-15;"
    assert first_claim(text) == "U"
    assert first_claim(text, exact=True) == "V"


def test_a_tie_tolerance_applies_to_the_probability_of_failing():
    """After A, the pand fails with 1/2 if G claims, and never if G declines at once."""
    text = "toplevel T; T pand B G; G csp A S; A lambda=1; S lambda=1; B lambda=1;"
    assert first_claim(text, tie_tolerance=0.9) is None
    # Here G has to beat B: with U it does with 1/2, and with V, which is slower, with 1/3.
    text = """toplevel T; T pand G B; G csp A U V; F fdep U V; E fdep V U;
        A lambda=1; B lambda=1; U lambda=1; V lambda=0.5;"""
    assert first_claim(text, tie_tolerance=0.49) == "V"
    assert first_claim(text, tie_tolerance=0.51) == "U"


@pytest.mark.parametrize(
    ("inputs", "best", "fixed_order"),
    [
        ("G B", Fraction(1, 4), Fraction(1, 4)),  # both A and S have to beat B
        ("B G", Fraction(1, 2), Fraction(3, 4)),  # if A is first, declining makes it fail-safe
    ],
)
def test_an_infinite_life_minimises_the_probability_of_failing(inputs, best, fixed_order):
    text = f"toplevel T; T pand {inputs}; G csp A S; A lambda=1; S lambda=1; B lambda=1;"
    result = synthesize(text)
    assert result.mttf == math.inf
    assert result.failure_probability == near(best)
    assert result.failure_probability_lower_bound == near(best)
    assert result.failure_probability_fixed_order == near(fixed_order)
