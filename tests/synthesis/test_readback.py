"""From a scheduler to a machine that sees only the failures of the user's tree."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from support.oracle import system
from synthesis.checks import POOL, SAVE_THE_SPARE, answers, near, optimum, synthesize, under

from faultbridge import InputError
from faultbridge.encode.tree import Reductions
from faultbridge.recovery.automaton import Claim, Strategy, Transition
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
    "a drawn primary can also fail in a follow-up round": """
        toplevel T; T wsp A U V; F fdep K A; K pand X Y;
        A prob=0.5; X lambda=1; Y lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1;""",
    "a constant trigger fails the primary": """
        toplevel T; T wsp A U V; F fdep K A;
        K prob=1; A lambda=0; U lambda=1 dorm=0; V lambda=1 dorm=1;""",
    "irrelevant events fail by a trigger that was fatal before": """
        toplevel T; T or G K; K por Both C; Both and D E; F fdep X D E; G wsp A U V;
        C lambda=1; D lambda=1; E lambda=1; X lambda=1;
        A lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1;""",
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


def giving_up_on_free_inputs(raw):
    """The raw automaton, but after an input that it calls impossible it never claims again."""
    automaton = raw.automaton()
    given_up = automaton.states
    transitions = list(automaton.transitions)
    for state, row in enumerate(raw.specification.rows):
        for guard in nonempty_subsets(automaton.events):
            if guard not in row:
                transitions.append(Transition(state, guard, (), given_up))
    return replace(automaton, states=given_up + 1, transitions=tuple(transitions))


def nonempty_subsets(events):
    for size in range(1, len(events) + 1):
        yield from map(frozenset, combinations(events, size))


@pytest.mark.parametrize("text", HARD_TO_READ_BACK.values(), ids=HARD_TO_READ_BACK)
def test_the_inputs_left_to_the_minimiser_cannot_occur(text):
    strategy = Strategy((giving_up_on_free_inputs(raw_machine(text)),))
    assert under(strategy, text).mttf() == optimum(text).mttf()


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
    """After C, the trigger X fails both D and E, which is a guard in no state."""
    text = HARD_TO_READ_BACK["irrelevant events fail by a trigger that was fatal before"]
    assert inputs_after(raw_machine(text), "C") == {"A", "V", "D", "E", "DE"}
    monkeypatch.setattr(observation, "_MOST_IRRELEVANT_ROUNDS", 0)
    assert inputs_after(raw_machine(text), "C") == {"A", "V", "D", "E"}


def test_no_time_passes_before_the_first_round_or_a_follow_up():
    drawn = raw_machine(HARD_TO_READ_BACK["events are drawn at time 0"])
    assert inputs_after(drawn) == {"A", "U", "AU", "V"}  # V if nothing is drawn
    follow_up = raw_machine(HARD_TO_READ_BACK["an irrelevant event fails in a follow-up round"])
    assert inputs_after(follow_up, "C", "P", "Q") == {"A", "AD"}


def test_a_round_joins_its_decisions_and_sorts_their_claims():
    text = """toplevel T; T and Z G; Z csp A R; G csp B S; F fdep P A B;
        P lambda=1; A lambda=0; B lambda=0; R lambda=1; S lambda=1;"""
    graph = round_graph(solve_system(system(text), "free", Reductions(dominated=False)))
    [edge] = graph.rounds[graph.initial]
    assert edge.claims == (Claim("G", "S"), Claim("Z", "R"))
    assert edge.declines == ()
    assert len(graph.rounds) == 4  # the start, and on both spares, on R alone and on S alone


def test_a_dependent_that_always_follows_its_trigger_is_not_watched():
    raw = raw_machine("toplevel T; T csp A S; F fdep P A; P lambda=1; A lambda=0; S lambda=1;")
    assert raw.specification.events == ("P",)


@pytest.mark.parametrize(
    ("dependents", "watched"), [("A X", {"A", "X", "P", "V"}), ("X", {"P", "V"})]
)
def test_a_constant_triggers_dependents_are_watched_only_to_prompt_a_claim(dependents, watched):
    text = f"""toplevel T; T and G X Y; G wsp Unit U V; Unit or A P; F fdep K {dependents};
        E fdep P Y; K prob=1; A lambda=0; X lambda=0; Y lambda=0; P lambda=1;
        U lambda=0; V lambda=1 dorm=1;"""
    assert set(raw_machine(text).specification.events) == watched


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


def test_a_decline_is_told_by_the_events_that_the_machine_watches():
    result = synthesize(f"{SAVE_THE_SPARE} F fdep P A; P lambda=1;")
    assert answers(result).keys() == {"A", "B"}


def test_a_gate_that_no_longer_matters_declines():
    text = """toplevel T; T and Side X; Side or C G; G wsp A U V;
        A lambda=1; C lambda=1; X lambda=1; U lambda=1 dorm=0; V lambda=1 dorm=1;"""
    assert "G declines" in answers(synthesize(text, scope="whole"))["A"]


def test_the_raw_automaton_leaves_out_the_inputs_that_change_nothing():
    automaton = raw_machine(IRRELEVANT_PRIMARY).automaton()
    assert all(t.actions or t.target != t.source for t in automaton.transitions)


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
    assert result._tables == ()


def test_more_events_than_a_machine_word_has_bits():
    primary = [f"A{i}" for i in range(62)]  # and two spares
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
