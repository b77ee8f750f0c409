"""From a scheduler to a machine that sees only the failures of the user's tree."""

from fractions import Fraction

import pytest
from support.oracle import system
from synthesis.checks import POOL, SAVE_THE_SPARE, answers, near, optimum, synthesize, under

from faultbridge import InputError
from faultbridge.encode.tree import Reductions
from faultbridge.synthesis import observation
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.solved_system import solve_system

# Once C has failed, H no longer matters, and neither does its primary B.
IRRELEVANT_PRIMARY = f"toplevel T; T and Side G; Side or C H; C lambda=1; {POOL}"

HARD_TO_READ_BACK = {
    "an irrelevant event fails with a relevant one": """
        toplevel T; T and Side G; Side or C D; G csp A S1 S2; F fdep P D A;
        C lambda=1; D lambda=1; P lambda=1; A lambda=0.2; S1 lambda=1; S2 lambda=2 dorm=0.5;""",
    "an irrelevant event fails in a follow-up round": """
        toplevel T; T and Side G K; Side or C D; G csp A S1 S2; K csp P Q; F fdep K D A;
        C lambda=1; D lambda=1; P lambda=1; Q lambda=3;
        A lambda=0.2; S1 lambda=1; S2 lambda=2 dorm=0.5;""",
    "one round takes both primaries": """
        toplevel T; T or Both H; Both and G X; G csp A S; H csp B S; F fdep P A B;
        A lambda=0.1; B lambda=0.1; X lambda=1; P lambda=2; S lambda=0.5;""",
    "the order of the spares depends on an event under no gate": """
        toplevel T; T wsp A S2 S1; R rdep=20 Heat S1;
        Heat lambda=1; A lambda=1; S1 lambda=1 dorm=0.1; S2 lambda=1 dorm=0.3;""",
    "the outcome of a pdep shows only in the next round": """
        toplevel T; T and G H; G csp A S; H wsp B U V; D pdep=0.5 G B U;
        A lambda=1; B lambda=1; S lambda=1; U lambda=1 dorm=0.5; V lambda=2 dorm=0.1;""",
    "events are drawn at time 0": """
        toplevel T; T wsp A U V; A prob=0.5; U prob=0.5; V lambda=1 dorm=1;""",
    "a primary no longer matters": IRRELEVANT_PRIMARY,
}


def raw_machine(text):
    solved = solve_system(system(text), "free", Reductions())
    return read_back(round_graph(solved), solved.event_sets)


def inputs_after(raw, *history):
    """The inputs that a raw machine expects after a sequence of rounds."""
    rows = raw.specification.rows
    state = 0
    for events in history:
        state, _ = rows[state][frozenset(events)]
    return {"".join(sorted(guard)) for guard in rows[state]}


@pytest.mark.parametrize("text", HARD_TO_READ_BACK.values(), ids=HARD_TO_READ_BACK)
def test_machines_attain_the_optimum_in_the_users_tree(text):
    result = synthesize(text, exact=True)
    assert result.mttf_exact == optimum(text).mttf()
    assert result.mttf_exact == under(result.strategy, text).mttf()


def test_a_machine_expects_an_irrelevant_event_until_it_has_failed_for_certain():
    raw = raw_machine(IRRELEVANT_PRIMARY)
    assert inputs_after(raw) == {"A", "B", "C"}
    assert inputs_after(raw, "C") == {"A", "B", "C"}  # B leads to the same canonical state as C
    assert inputs_after(raw, "A") == {"B", "C", "S"}


def test_many_irrelevant_rounds_are_cut_down_to_the_guards(monkeypatch):
    text = HARD_TO_READ_BACK["an irrelevant event fails with a relevant one"]
    in_full = raw_machine(IRRELEVANT_PRIMARY)
    monkeypatch.setattr(observation, "_MOST_IRRELEVANT_ROUNDS", 0)
    assert raw_machine(IRRELEVANT_PRIMARY) == in_full  # each of its events is a guard
    assert under(synthesize(text).strategy, text).mttf() == near(optimum(text).mttf())


def test_a_dependent_that_always_follows_its_trigger_is_not_watched():
    raw = raw_machine("toplevel T; T csp A S; F fdep P A; P lambda=1; A lambda=0; S lambda=1;")
    assert raw.specification.events == ("P",)


def test_the_raw_size_is_that_of_the_raw_automaton():
    """At the start, after A, after B, and on the spare; a transition for A and B in each order."""
    result = synthesize(SAVE_THE_SPARE)
    raw = raw_machine(SAVE_THE_SPARE).automaton()
    assert (result.states_before, result.transitions_before) == (raw.states, len(raw.transitions))
    assert sum(1 for transition in raw.transitions if transition.source == 0) == 2
    assert len(raw.transitions) == 4


def test_declines_are_told():
    result = synthesize(SAVE_THE_SPARE, exact=True)
    assert result.mttf_exact == Fraction(5, 2)
    assert answers(result) == {
        "A": {"G declines", "G claims S"},
        "B": {"H declines", "H claims S"},
    }


def test_a_gate_that_only_declines_has_rules_but_no_machine():
    """The failure of G halves the rate of the top, so the sooner the better."""
    text = "toplevel X; R rdep=0.5 G X; G csp A S; A lambda=1; S lambda=1; X lambda=1;"
    result = synthesize(text)
    assert result.mttf == near(1 / 2 + 1 / 2 * 2)
    assert result.strategy.automata == ()
    assert answers(result) == {"A": {"G declines"}}


def test_a_tree_that_has_failed_at_time_0_needs_no_machine():
    text = "toplevel T; T or G H; G csp A S; H csp B S; A prob=1; B prob=1; S lambda=1;"
    result = synthesize(text, scope="whole")
    assert (result.mttf, result.strategy.automata, result.verdict) == (0, (), "optimal")


def test_more_events_than_a_machine_word_has_bits():
    primary = [f"A{i}" for i in range(64)]
    events = "".join(f"{name} lambda=1;" for name in primary)
    text = f"""toplevel T; T csp P U V; P or {" ".join(primary)}; {events}
        U lambda=1; V lambda=2;"""
    claiming = [t for t in raw_machine(text).automaton().transitions if t.source == 0]
    assert [set(transition.guard) for transition in claiming] == [{name} for name in primary]


def test_a_claim_that_depends_on_an_unseen_draw_is_refused():
    """If the pdep has fired, U will fail with K and should be used first; otherwise V should."""
    text = """toplevel T; T wsp A U V; D pdep=0.5 P U; Q seq K U;
        A lambda=1; P lambda=1; K lambda=1; U lambda=0.1 dorm=0; V lambda=1 dorm=1;"""
    with pytest.raises(InputError, match=r'tree:1:\d+: .*"T" depends on .* the pdep "D"'):
        synthesize(text)
