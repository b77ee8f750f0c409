"""The way back: export, plain stormpy, and `readback`. Storm's own value is the reference."""

import json

import pytest
from support.oracle import Oracle, system
from support.schedulers import GREATEST_MTTF, LEAST_MTTF, solved_by_storm
from support.strategies import tree_with_choices

import faultbridge
from faultbridge import InputError, Options

TREE = """toplevel T; T and G H; G csp A S U; H csp B S;
A lambda=1; B lambda=2; S lambda=1; U lambda=3;"""
# The failure of K, which has no spare left, fails A and B in a round of its own.
WITH_FOLLOW_UP = """toplevel T; T or L X; L and G H; G wsp A S U; H wsp B S; K wsp C; F fdep K A B;
A lambda=1; B lambda=2; S lambda=1 dorm=0.5; U lambda=3 dorm=0; C lambda=1; X lambda=0.1;"""
VALUATIONS = ("state_valuations",)
WITH_LABELS = (*VALUATIONS, "choice_labels")

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture
def solve(tmp_path):
    def solve(text, suffix=".jani", *arguments, options=None, **json_options):
        path = tmp_path / f"model{suffix}"
        faultbridge.export(text, path, options=options)
        return solved_by_storm(path, *arguments, **json_options)

    return solve


def assert_has_storms_mttf(text, solved, options=None):
    found = faultbridge.readback(text, solved.scheduler, options=options)
    in_interpreter = Oracle(system(text, machines=found.strategy.automata)).mttf()
    assert (found.mttf, float(in_interpreter)) == (pytest.approx(solved.value, rel=1e-5),) * 2
    assert found.warnings == ()


@pytest.mark.parametrize("suffix", [".jani", ".prism"])
@pytest.mark.parametrize("formula", [GREATEST_MTTF, LEAST_MTTF])
@pytest.mark.parametrize(
    "text", [TREE, WITH_FOLLOW_UP, tree_with_choices(2), tree_with_choices(6, events=4)]
)
def test_the_machines_attain_what_the_scheduler_does(solve, text, formula, suffix):
    assert_has_storms_mttf(text, solve(text, suffix, formula))


@pytest.mark.parametrize("suffix", [".jani", ".prism"])
def test_however_the_scheduler_is_written(solve, suffix):
    with_origins = ("state_valuations", "choice_origins")
    assert_has_storms_mttf(TREE, solve(TREE, suffix, GREATEST_MTTF, WITH_LABELS))
    assert_has_storms_mttf(TREE, solve(TREE, suffix, LEAST_MTTF, with_origins))
    assert_has_storms_mttf(TREE, solve(TREE, suffix, skip_unique_choices=True))
    unreduced = Options(reduce=False)
    assert_has_storms_mttf(TREE, solve(TREE, suffix, options=unreduced), unreduced)


@pytest.mark.parametrize("details", [WITH_LABELS, VALUATIONS])
def test_a_property_that_is_decided_before_the_top_fails(solve, details):
    text = TREE.replace("B S;", "B S U;")
    solved = solve(text, ".prism", "Tmin=? [F failed3_G]", details)
    found = faultbridge.readback(text, solved.scheduler)
    life_of_g = Oracle(system(text, machines=found.strategy.automata, top="G")).mttf()
    assert float(life_of_g) == pytest.approx(solved.value, rel=1e-5)
    assert "the fixed order applies there" in found.warnings[0]


def test_a_property_that_is_decided_where_a_gate_has_a_choice(solve):
    """Storm gives such a state one choice, which shifts the numbers of all later ones."""
    formula = "Tmin=? [F failed4_B]"
    with_names, with_numbers = (
        solve(TREE, ".prism", formula, d) for d in (WITH_LABELS, VALUATIONS)
    )
    by_names = faultbridge.readback(TREE, with_names.scheduler)
    assert faultbridge.readback(TREE, with_numbers.scheduler).strategy == by_names.strategy


def test_a_tree_without_a_choice(solve):
    text = "toplevel T; T csp A S; A lambda=1; S lambda=1;"
    assert faultbridge.readback(text, solve(text).scheduler).mttf == pytest.approx(2)
    assert faultbridge.readback(text, solve(text, skip_unique_choices=True).scheduler).mttf == 2


@pytest.mark.parametrize("suffix", [".jani", ".prism"])
def test_a_tree_in_which_nothing_can_happen(solve, suffix):
    text = "toplevel T; T pand A B; A prob=0.5; B lambda=0;"
    scheduler = solve(text, suffix).scheduler
    assert faultbridge.readback(text, scheduler).failure_probability == 0
    with pytest.raises(InputError, match="none of the variables of this one"):
        faultbridge.readback(TREE, scheduler)


def test_the_command_saves_a_file_for_the_other_commands(cli, write, solve, tmp_path):
    tree, saved = write(TREE), tmp_path / "recovery.json"
    solved = solve(TREE)
    scheduler = write("WARN  (JsonAdapter.cpp:56): inaccurate\n" + solved.scheduler, "s.json")
    printed = cli("readback", tree, scheduler, "-o", saved, "--json").json
    assert printed["mttf"] == pytest.approx(solved.value, rel=1e-5)
    assert printed["states"] == sum(a["states"] for a in json.loads(saved.read_text())["automata"])
    assert cli("check", tree, "--strategy", saved, "--strict").status == 0
    assert cli("readback", tree, scheduler, "-o", scheduler).status == 2


@pytest.mark.parametrize("suffix", [".jani", ".prism"])
@pytest.mark.parametrize(
    ("old", "new", "evidence"),
    [
        ("U lambda=3", "U lambda=4", "the tree has changed since it was exported"),
        ("U", "V", "this one has no variable"),
    ],
)
def test_a_scheduler_for_another_tree_is_refused(solve, suffix, old, new, evidence):
    with pytest.raises(InputError, match=f"another model: {evidence}.*; export this tree again"):
        faultbridge.readback(TREE.replace(old, new), solve(TREE, suffix).scheduler)


def test_a_scheduler_for_other_flags_is_refused(solve):
    with pytest.raises(InputError, match="another model: its entry .* is no state of this one"):
        faultbridge.readback(TREE, solve(TREE, options=Options(reduce=False)).scheduler)


def test_a_scheduler_without_valuations_is_refused_with_the_cure(solve):
    with pytest.raises(InputError, match=r"--buildstateval.*set_build_state_valuations\(\)"):
        faultbridge.readback(TREE, solve(TREE, ".jani", GREATEST_MTTF, ()).scheduler)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"m": 0}, r"\[1\]: the scheduler has memory"),
        ({"c": [{"index": 1, "prob": 0.5}, {"index": 2, "prob": 0.5}]}, "chooses at random"),
        ({"c": []}, "has no choice"),
        ({"c": [{"index": "1"}]}, r"\[1\].c\[0\].index: expected the number of a choice"),
        ({"c": [{"index": 999}]}, "--buildchoicelab"),
        ({"c": [{"index": 1, "labels": ["c9_other"]}]}, 'has no action "c9_other"'),
        ({"s": []}, "expected the values of the variables"),
        ({"s": {"uses3_G": 7}}, 'impossible value of "uses3_G"'),
        ({"s": {}}, "lists a state of this one twice"),
    ],
)
def test_a_fault_in_an_entry_is_named(solve, change, words):
    entries = json.loads(solve(TREE).scheduler)
    entries[1] |= change
    with pytest.raises(InputError, match=words):
        faultbridge.readback(TREE, entries)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b" ", "the file is empty"),
        (b"_" * 67 + b"\nFully defined", "Storm's text format"),
        (b'{"format": "faultbridge-recovery"}', "this is no scheduler"),
        (b"[]", "makes none of the choices"),
    ],
)
def test_other_files_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        faultbridge.readback(TREE, content)
