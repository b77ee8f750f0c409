"""The Markov automata of trees, solved by Storm, against brute force over the interpreter."""

import random

import pytest
from support.oracle import Oracle, system
from support.trees import random_tree

from faultbridge import InputError, LimitError
from faultbridge.encode.tree import Reductions, encode
from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.storm.space import explore

WITH_AND_WITHOUT_REDUCTIONS = (Reductions(), Reductions.none())


def exact_space(tree, claims="given", reductions=None):
    return explore(encode(tree, claims, reductions).model, exact=True)


def mttf(space, goal="max"):
    return space.times_to_failure(goal)[space.initial]


def failure_probability(space):
    return space.failure_probabilities("min")[space.initial]


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize(
    ("semantics", "claims"), [("nddft", "given"), ("nddft", "free"), ("dft", "given")]
)
def test_random_trees(seed, semantics, claims):
    tree = system(random_tree(seed, events=4 + seed % 2), semantics)
    try:
        spaces = [exact_space(tree, claims, chosen) for chosen in WITH_AND_WITHOUT_REDUCTIONS]
    except InputError as error:
        assert claims == "free"
        assert "above the spare gate" in str(error)
        return
    oracle = Oracle(tree, free=claims == "free")
    expected_mttf = {"max": oracle.mttf(max)}
    if semantics == "dft":
        expected_mttf["min"] = oracle.mttf(min)
    expected_probability = oracle.failure_probability()
    for space in spaces:
        assert {goal: mttf(space, goal) for goal in expected_mttf} == expected_mttf
        assert failure_probability(space) == expected_probability


@pytest.mark.parametrize(
    "gates",
    [
        # T waits for a decision of G that no longer matters.
        "toplevel T; T wsp U A; U or X G; G wsp A B C; F fdep B X; H fdep G C;",
        # Two dependents exclude each other. Which is due first depends on a draw, or on a chain.
        "toplevel A; D pdep=0.5 X A; F fdep X B A; M mutex A B; H fdep C B;",
        "toplevel A; F fdep X C; G fdep C A; H fdep X B; M mutex A B;",
    ],
)
def test_corners_of_the_round(gates):
    tree = system(f"{gates} A lambda=1; B lambda=2; C lambda=1; X lambda=1;")
    space = exact_space(tree, "free")
    oracle = Oracle(tree, free=True)
    assert mttf(space) == oracle.mttf()
    assert failure_probability(space) == oracle.failure_probability()


def random_machine(rng):
    """A machine for the gates G and H, which have the spares S and R."""
    states = 3
    transitions = []
    for source in range(states):
        for guard in ({"A"}, {"B"}, {"S"}, {"A", "B"}):
            claims = tuple(Claim(gate, rng.choice("SR")) for gate in "GH" if rng.random() < 0.6)
            transitions.append(Transition(source, frozenset(guard), claims, rng.randrange(states)))
    return Automaton(
        events=("A", "B", "S"), states=states, initial=1, transitions=tuple(transitions)
    )


@pytest.mark.parametrize("seed", range(4))
def test_two_machines_that_claim_for_the_same_gates(seed):
    rng = random.Random(seed)
    text = """toplevel T; T and G H; G wsp A S R; H wsp B S R; F fdep X A B;
        A lambda=1; B lambda=2; S lambda=3 dorm=0.5; R lambda=5 dorm=0; X lambda=1;"""
    tree = system(text, machines=[random_machine(rng), random_machine(rng)])
    expected = Oracle(tree).mttf()
    for reductions in WITH_AND_WITHOUT_REDUCTIONS:
        assert mttf(exact_space(tree, "given", reductions)) == expected


@pytest.mark.parametrize(("dependents", "one_by_one"), [("A0 A1", []), ("A0 B0 A1", ["A0", "B0"])])
def test_dependents_in_different_pools_need_no_order(dependents, one_by_one):
    text = f"toplevel T; T 2of4 G0 H0 G1 H1; F fdep P {dependents}; P lambda=1;"
    for i in range(2):
        text += f"G{i} csp A{i} S{i}; H{i} csp B{i} S{i};"
        text += f"A{i} lambda=1; B{i} lambda=2; S{i} lambda=1;"
    tree = system(text, "dft")
    encoding = encode(tree)
    assert {step.name for step in encoding.steps if step.kind == "dependent"} == set(one_by_one)
    assert mttf(explore(encoding.model, exact=True), "min") == Oracle(tree).mttf(min)


def test_only_real_choices_are_instantaneous(models):
    """Both banks are critical, so there is a choice only if a primary fails before any spare."""
    tree = system((models / "memory.dft").read_text())
    first_choice = explore(encode(tree, "free").model).matrix().first_choice
    choices_per_state = first_choice[1:] - first_choice[:-1]
    assert choices_per_state.tolist().count(2) == 2


def test_states_that_differ_only_in_what_no_longer_matters_coincide():
    """Each or has failed or has not, whichever of its three events did it."""
    events = "".join(f"{name} lambda=1;" for name in "ABCXYZ")
    tree = system(f"toplevel T; T and G H; G or A B C; H or X Y Z; {events}")
    assert explore(encode(tree).model).size == 2 * 2


def test_too_many_draws_in_one_round_are_refused(monkeypatch):
    monkeypatch.setattr("faultbridge.encode.tree.command_list._MOST_OUTCOMES", 3)
    text = """toplevel T; T and A B; P pdep=0.5 X A; Q pdep=0.5 X B;
        X lambda=1; A lambda=1; B lambda=1;"""
    with pytest.raises(LimitError, match='the round "X fails" have more than 3 outcomes'):
        encode(system(text))
