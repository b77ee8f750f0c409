"""The compact models that `export` writes have the tree's values, and no needless states."""

import json
from collections import Counter

import pytest
from momba import jani
from support.oracle import Oracle, system
from support.trees import modular_tree, random_tree

import faultbridge
from faultbridge.encode.expr import operands_first
from faultbridge.encode.jani import to_jani
from faultbridge.encode.merging import with_shared_branches_merged
from faultbridge.encode.model import action_name
from faultbridge.encode.prism import to_prism
from faultbridge.encode.tree import encode
from faultbridge.jobs.export import tree_model
from faultbridge.jobs.pipeline import load_tree
from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.runtime.files import read_source
from faultbridge.storm.reference import model_file
from faultbridge.storm.space import explore

EVENTS = "A lambda=1 dorm=1; B lambda=2 dorm=1; S lambda=3 dorm=0.5; R lambda=5 dorm=0;"


@pytest.fixture
def all_is_large(monkeypatch):
    """Trees that brute force can solve are treated as wide and large ones are."""
    monkeypatch.setattr("faultbridge.encode.tree.plan._MOST_SPELLED_OUT", 1)
    monkeypatch.setattr("faultbridge.encode.tree.subtree_cases._LARGEST_SMALL_SUBTREE", 2)
    monkeypatch.setattr("faultbridge.encode.merging._MOST_REPEATED_ASSIGNMENTS", 0)


def compact_model(tree, claims):
    return with_shared_branches_merged(encode(tree, claims, compact=True).model)


def shortenings(model):
    """The means by which a model's text was shortened."""
    expressions = [command.guard for command in model.commands]
    used = {"tally" for node in operands_first(expressions) if (node.op, node.type) == ("-", "int")}
    for command in model.commands:
        if "same result" in command.label:
            used.add("merged choices" if command.rate is None else "merged failures")
    return used


def states_without_choice(space):
    matrix = space.matrix()
    choices = matrix.first_choice[1:] - matrix.first_choice[:-1]
    return int((~matrix.timed & (choices == 1)).sum())


def test_random_trees_in_plain_stormpy(all_is_large, write):
    features = ("and", "or", "vot", "pand", "por", "spare", "fdep", "pdep", "prob")
    texts = [random_tree(seed, features, events=4) for seed in range(6)]
    texts += [modular_tree(seed, ["spare", "priority"], ["rate"]) for seed in range(3)]
    used = Counter()
    for number, text in enumerate(texts):
        tree = system(text)
        is_free = number % 3 != 2
        model = compact_model(tree, "free" if is_free else "given")
        used.update(shortenings(model))
        _, greatest = model_file(str(write(to_jani(model), "model.jani")))
        assert greatest == pytest.approx(float(Oracle(tree, free=is_free).mttf())), text
    assert used["tally"] >= 3
    assert used["merged failures"] >= 3


@pytest.mark.parametrize(
    ("claims", "gates"),
    [
        # Gates in a pool lose their units one at a time, or both at once.
        ("free", "toplevel T; T or G H; G wsp A S R; H wsp B S R;"),
        ("free", "toplevel T; T and G H; G wsp A S R; H wsp B S; F fdep A B;"),
        # A gate that no longer matters still takes the spare of one that does.
        ("given", "toplevel T; T and U H; U or G R; G wsp A S; H wsp B S;"),
        # A subtree fails or becomes fail-safe, and one of its events matters outside too.
        ("given", "toplevel T; T or U R; U and V S; V pand A B;"),
        ("given", "toplevel T; T and U V; U or A B; V 2of3 B S R;"),
        # The failure of a subtree triggers a dependent.
        ("given", "toplevel T; T and U S R; U or A B; F fdep U S;"),
    ],
)
def test_corners_keep_their_values_and_their_states(all_is_large, write, claims, gates):
    tree = system(gates + EVENTS)
    model = compact_model(tree, claims)
    _, greatest = model_file(str(write(to_prism(model), "model.prism")))
    assert greatest == pytest.approx(float(Oracle(tree, free=claims == "free").mttf()))
    assert explore(model).size <= explore(encode(tree, claims).model).size


def test_export_writes_the_compact_model(models):
    options = faultbridge.Options()
    tree = load_tree(read_source(models / "memory.dft"), options)
    assert states_without_choice(explore(tree_model(tree, options))) == 0


def test_a_wide_vote_is_read_by_storm_and_momba(in_process, tmp_path):
    """Two of 20 events fail after 1/20 + 1/19."""
    events = [f"E{i}" for i in range(20)]
    text = f"toplevel T; T 2of20 {' '.join(events)};" + "".join(f"{e} lambda=1;" for e in events)
    for suffix in ("prism", "jani"):
        path = tmp_path / f"vote.{suffix}"
        faultbridge.export(text, path)
        assert model_file(str(path)) == pytest.approx([1 / 20 + 1 / 19] * 2)
    written = path.read_text(encoding="utf-8")
    assert "functions" in json.loads(written)["features"]
    assert "mttf" in jani.load_model(written).ctx.properties


# It claims S only if B fails in a round of its own, after A has.
ROUND_COUNTER = Automaton(
    events=("A", "B"),
    states=2,
    initial=0,
    transitions=(
        Transition(0, frozenset("A"), (), 1),
        Transition(1, frozenset("B"), (Claim("H", "S"),), 1),
    ),
)
FOLLOW_UP = "toplevel T; T and G H; G wsp A R; H wsp B S; F fdep G B;"
FORCED_STEPS = {
    "one spare left": ("free", system("toplevel G; G wsp A B S R;" + EVENTS)),
    "one shared spare left": (
        "free",
        system("toplevel T; T or G H; G wsp A S R; H wsp B S R;" + EVENTS),
    ),
    "follow-up": ("given", system(FOLLOW_UP + EVENTS, machines=[ROUND_COUNTER])),
    "follow-up after a choice": ("free", system(FOLLOW_UP + EVENTS)),
    "only dependent": (
        "given",
        system("toplevel T; T or P R; P pand A B; F fdep S A B;" + EVENTS, "dft"),
    ),
}


@pytest.mark.parametrize("case", FORCED_STEPS)
def test_a_step_that_leaves_no_choice_has_no_state(case):
    claims, tree = FORCED_STEPS[case]
    plain = explore(encode(tree, claims).model)
    compact = explore(compact_model(tree, claims))
    assert states_without_choice(plain) > 0
    assert states_without_choice(compact) == 0
    greatest = compact.times_to_failure("max")[compact.initial]
    assert greatest == pytest.approx(float(Oracle(tree, free=claims == "free").mttf()))
    least = compact.times_to_failure("min")[compact.initial]
    assert least == pytest.approx(plain.times_to_failure("min")[plain.initial])


@pytest.mark.parametrize(
    "gates",
    [
        # Both lose their primary at once. G may take the spare that H needs, which ends the run.
        "toplevel T; T or U H; U and G X; G wsp A S; H wsp B S Q; F fdep A B;",
        # If H declines, it fails a round before B does.
        "toplevel T; T or P X; P por< H B; H wsp A S; U por A Q; F fdep U B;",
    ],
)
def test_a_forced_step_waits_for_a_choice_that_comes_first(gates):
    tree = system(gates + EVENTS + "X lambda=1; Q lambda=9 dorm=1;")
    plain = explore(encode(tree, "free").model)
    compact = explore(compact_model(tree, "free"))
    assert compact.size < plain.size
    least = compact.times_to_failure("min")[compact.initial]
    assert least == pytest.approx(plain.times_to_failure("min")[plain.initial])


def test_a_machine_keeps_relevant_the_primary_of_a_gate_that_is_not():
    text = "toplevel T; T and U H; U or G X; G wsp A R; H wsp B S; X lambda=1;"
    tree = system(text + EVENTS, machines=[ROUND_COUNTER])
    space = explore(compact_model(tree, "given"))
    assert space.times_to_failure("max")[space.initial] == pytest.approx(float(Oracle(tree).mttf()))


def actions(model):
    numbered = enumerate(model.commands)
    return {action_name(number, command) for number, command in numbered if command.rate is None}


@pytest.mark.parametrize("case", FORCED_STEPS)
def test_joined_steps_leave_the_actions_as_they_are(case):
    claims, tree = FORCED_STEPS[case]
    assert actions(compact_model(tree, claims)) == actions(encode(tree, claims).model)


def test_joined_steps_do_not_multiply_the_size_of_an_expression():
    """All gates of a ring lose their primary at once, and each claim can force the next."""
    text = "toplevel T; T or G0 G1 G2 G3 G4; F fdep Bus P0 P1 P2 P3 P4; Bus lambda=1;"
    for i in range(5):
        text += f"G{i} wsp P{i} S{i} S{(i + 1) % 5}; P{i} lambda=1; S{i} lambda=1 dorm=0;"
    commands = compact_model(system(text), "free").commands
    branches = [branch for command in commands for branch in command.branches]
    assert max(value.size for branch in branches for value in branch.updates.values()) < 10_000
