"""The search as a whole: its figures against brute force, its scopes, and its checks."""

from fractions import Fraction

import pytest
from support.trees import ALL, PAPER, random_tree
from synthesis.checks import (
    POOL,
    SAVE_THE_SPARE,
    SHORT_OR_LONG,
    at_most,
    attained,
    in_fixed_order,
    near,
    optimum,
    search,
)

from faultbridge import InputError
from faultbridge.recovery.automaton import Automaton, Minimized
from faultbridge.runtime.errors import InternalError
from faultbridge.synthesis import readback
from faultbridge.synthesis import search as search_module
from faultbridge.synthesis.candidates import Candidate, CandidateMaker
from faultbridge.synthesis.machine import SynthesizedMachine, strategy_of
from faultbridge.synthesis.performance import Performance

FEATURES = [("and", "or", "vot", "spare", "fdep"), PAPER, ALL]

# The module's machine sees neither X nor the pdep, and so does worse than the fixed order.
MISLED_MODULE = """toplevel T; T and Main Y; Main or M G; M and H X; D pdep=0.25 Y X;
    G wsp A S; H wsp B S; A lambda=0.5; B lambda=0.25; S lambda=2 dorm=0.25;
    X lambda=0.5; Y lambda=0.125;"""


def check_figures(found, text, best):
    """What a search reports is true, and its bound holds."""
    performance = found.best.performance
    saved = attained(found, text)
    assert performance.mttf == near(saved.mttf())
    assert performance.failure_probability == near(saved.failure_probability())
    assert at_most(best.mttf, found.bound.mttf)
    assert at_most(found.bound.failure_probability, best.failure_probability)


@pytest.mark.parametrize("seed", range(24))
def test_random_trees(seed):
    text = random_tree(seed, FEATURES[seed % 3], events=4 + seed % 2)
    try:
        by_parts = search(text, "parts")
        whole = search(text, "whole", reduce=seed % 2 == 1)
    except InputError as error:
        assert "phases" in str(error) or "above the spare gate" in str(error)
        return
    oracle = optimum(text)
    best = Performance(oracle.mttf(), oracle.failure_probability())
    fixed_order = in_fixed_order(text).mttf()
    for found in (by_parts, whole):
        check_figures(found, text, best)
        assert found.fixed_order.mttf == near(fixed_order)
        assert at_most(fixed_order, found.best.performance.mttf)
    assert whole.bound.mttf == near(best.mttf)
    assert whole.best.performance.mttf == near(best.mttf)
    assert whole.best.performance.failure_probability == near(best.failure_probability)


def test_auto_stays_with_the_parts_if_they_meet_their_bound():
    found = search(f"toplevel T; T or M Wear; M and G H; Wear lambda=1; {POOL}")
    assert found.scope == "parts"
    assert found.bound.mttf == near(found.best.performance.mttf)


def test_auto_solves_the_whole_tree_for_a_gap_of_a_hundredth_of_a_percent():
    assert search(f"toplevel T; T or G Wear; Wear lambda=5; {SHORT_OR_LONG}").scope == "whole"


def test_auto_solves_the_whole_tree_if_the_parts_miss_the_optimum():
    """The best spare depends on whether X or Y has failed, which no module sees."""
    text = f"toplevel T; T or G R; R and X Y; X lambda=5; Y lambda=0.5; {SHORT_OR_LONG}"
    best = optimum(text).mttf()
    found = search(text)
    assert found.scope == "whole"
    assert found.best.performance.mttf == near(best)
    assert search(text, "parts").best.performance.mttf < best * (1 - 1e-6)


def test_auto_keeps_the_machines_of_the_parts_if_they_are_optimal():
    text = f"""toplevel T; T or G K; K wsp B P Q; {SHORT_OR_LONG}
        B lambda=0.01; P lambda=0.01 dorm=0; Q lambda=0.01 dorm=1;"""
    found = search(text)
    assert found.scope == "whole"
    assert found.bound.mttf == near(optimum(text).mttf())
    assert len(found.best.machines) == 2


@pytest.mark.parametrize(("states_by_parts", "chosen"), [(2, "parts"), (3, "parts"), (4, "whole")])
def test_the_machines_of_the_parts_are_kept_only_if_they_are_no_larger(states_by_parts, chosen):
    def result(states, scope):
        machine = SynthesizedMachine(Automaton((), states, 0, ()), states, 0)
        best = Candidate((), (machine,), Performance(1.0))
        return search_module.SearchResult(best, Performance(0.5), Performance(1.0), scope)

    results = {"parts": result(states_by_parts, "parts"), "whole": result(3, "whole")}
    assert search_module._better_of(results["parts"], results["whole"]).best is results[chosen].best


@pytest.mark.parametrize("wear", ["lambda=1 phases=2", "shape=2 rate=1"])
def test_auto_stays_with_the_parts_if_the_whole_tree_is_not_observable(wear):
    found = search(f"toplevel T; T or G Wear; Wear {wear}; {SHORT_OR_LONG}")
    assert found.scope == "parts"
    assert found.bound.mttf > found.best.performance.mttf * (1 + 1e-6)


def test_auto_stays_with_the_parts_if_the_whole_tree_is_too_large(monkeypatch):
    monkeypatch.setattr(search_module, "AFFORDABLE_STATES", 1)
    assert search(f"toplevel T; T or G Wear; Wear lambda=1; {SHORT_OR_LONG}").scope == "parts"


def test_a_tree_of_one_part_is_solved_whole():
    text = f"toplevel G; {SHORT_OR_LONG}"
    found = search(text, "parts")
    assert found.scope == "whole"
    assert found.bound.mttf == near(optimum(text).mttf())


@pytest.mark.parametrize(("reduce", "scope"), [(True, "parts"), (False, "whole")])
def test_a_tree_without_a_choice_is_solved_whole_only_without_reductions(reduce, scope):
    assert search("toplevel T; T csp A S; A lambda=1; S lambda=1;", reduce=reduce).scope == scope


def test_a_gate_without_a_choice_does_not_hinder_a_tolerance():
    text = f"""toplevel T; T or M K; M and G H; {POOL} K csp C D; C lambda=0.1; D lambda=0.1;"""
    assert search(text, tolerance=0.3).best.size.extra_states == 0


def test_the_fixed_order_replaces_parts_that_do_worse():
    found = search(MISLED_MODULE, "parts")
    fixed_order = in_fixed_order(MISLED_MODULE).mttf()
    assert attained(found, MISLED_MODULE).mttf() == fixed_order
    assert found.best.performance.mttf == near(fixed_order)
    assert fixed_order < optimum(MISLED_MODULE).mttf()


@pytest.mark.parametrize("exact", [False, True])
def test_a_tolerance_gives_up_that_much_and_no_more(exact):
    """The fixed order saves a stateful machine, and loses a fifth: 2 in place of 5/2."""
    kept = search(SAVE_THE_SPARE, tolerance=0.19, exact=exact)
    given_up = search(SAVE_THE_SPARE, tolerance=0.21, exact=exact)
    assert kept.best.performance.mttf == near(5 / 2)
    assert given_up.best.performance.mttf == near(2)
    assert (kept.best.size.extra_states, given_up.best.size.extra_states) == (1, 0)


def test_a_tolerance_gives_up_a_small_gain_and_keeps_a_large_one():
    """Saving the spare gains much in the first pool, and little in the second, which is slow."""
    text = f"""toplevel T; T or M N; M and G H; {POOL} N and K L; K csp C R; L csp D R;
        C lambda=0.01; D lambda=0.01; R lambda=0.01;"""
    best = search(text, "parts")
    small = search(text, "parts", tolerance=0.01)
    assert small.best.size < best.best.size
    assert small.best.performance.mttf == near(attained(small, text).mttf())
    assert 0.99 < small.best.performance.mttf / best.best.performance.mttf < 1


def test_a_large_tolerance_with_an_infinite_life():
    """Declining fails with 1/2 and the fixed order with 3/4, which is more than a quarter worse."""
    text = "toplevel T; T pand B G; G csp A S; A lambda=1; S lambda=1; B lambda=1;"
    found = search(text, tolerance=0.25)
    assert attained(found, text).failure_probability() == 1 / 2


def test_only_an_exact_search_keeps_a_gain_below_rounding():
    """The scheduler saves this spare, but that gains less than 1e-12 of the MTTF."""
    text = SAVE_THE_SPARE.replace("S lambda=1", "S lambda=2e12")
    exact = search(text, exact=True)
    assert exact.best.performance.mttf == optimum(text).mttf()
    assert exact.fixed_order.mttf == in_fixed_order(text).mttf()
    assert search(text).best.size.extra_states == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SAVE_THE_SPARE, "attains 1.5, which is not Storm's optimum 2.5;"),
        (f"toplevel T; T pand G B; {POOL}", "attains 0.5, which is not Storm's optimum 0.25;"),
    ],
)
def test_a_machine_that_misses_the_optimum_is_an_error(monkeypatch, text, words):
    never_claims = Minimized(Automaton((), 1, 0, ()), proved=False)
    monkeypatch.setattr(readback, "smallest_machine", lambda _: never_claims)
    with pytest.raises(InternalError, match=words):
        search(text, "whole")


def test_an_exact_search_allows_no_loss_at_all(monkeypatch):
    nearly = Performance(Fraction(5, 2) - Fraction(1, 10**20))
    monkeypatch.setattr(CandidateMaker, "_evaluate", lambda *_: nearly)
    with pytest.raises(InternalError, match="not Storm's optimum"):
        search(SAVE_THE_SPARE, exact=True)


@pytest.mark.parametrize(
    ("mttf", "words"),
    [(2.25001, "better than its bound 2.25"), (2.24999, "worse than the fixed order's 2.25")],
)
def test_a_figure_out_of_order_is_an_error(monkeypatch, mttf, words):
    monkeypatch.setattr(CandidateMaker, "_evaluate", lambda *_: Performance(mttf))
    with pytest.raises(InternalError, match=words):
        search("toplevel T; T and G X; G csp A S; A lambda=1; S lambda=1; X lambda=1;", "parts")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SAVE_THE_SPARE.replace("A lambda=1", "A lambda=1 phases=2"), '"A" has phases'),
        (f"{SAVE_THE_SPARE} Q seq G H;", 'seq "Q" is above the spare gate "G"'),
        # T has no choice, so nothing would be solved with free claims.
        (
            "toplevel T; T csp A S; Q seq X T; A lambda=1; S lambda=1; X lambda=1;",
            'seq "Q" is above the spare gate "T"',
        ),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        search(text)


def test_phases_without_a_choice_are_no_obstacle():
    found = search("toplevel T; T csp A S; A lambda=1 phases=2; S lambda=1;", "whole")
    assert found.best.performance.mttf == near(3)
    assert strategy_of(found.best.machines).states == 1


@pytest.mark.parametrize(
    ("name", "mttf", "published_states"),
    [("mcs", 0.280742968468, 41), ("mcs_nested", 0.514315483231, 158)],
)
def test_the_papers_case_studies(models, name, mttf, published_states):
    """The MTTFs are by brute force; the states are those of the paper's minimised automata."""
    found = search((models / f"{name}.dft").read_text())
    assert found.best.performance.mttf == pytest.approx(mttf, rel=1e-10)
    assert strategy_of(found.best.machines).states < published_states
