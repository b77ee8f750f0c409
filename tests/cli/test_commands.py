"""The contracts of the command line."""

import io
import json
import sys

import pytest
from support.oracle import Oracle, system

from faultbridge.recovery.file import read_strategy
from faultbridge.tree.formats.read import read_tree


def recovery(transitions, events=("Memory1", "Memory2"), states=1, version=1):
    automaton = {"events": list(events), "states": states, "initial": 0, "transitions": transitions}
    return json.dumps(
        {"format": "faultbridge-recovery", "version": version, "automata": [automaton]}
    )


def claim(source, event, gate, spare, target):
    return {
        "from": source,
        "guard": [event],
        "actions": [{"gate": gate, "spare": spare}],
        "to": target,
    }


def test_from_a_tree_to_c(cli, models, tmp_path):
    tree, saved, small = models / "memory.dft", tmp_path / "recovery.json", tmp_path / "small.json"
    made = cli("synthesize", tree, "-o", saved, "--exact", "--json").json
    assert made["mttf_exact"] == "52/35"
    assert [made[key] for key in ("mttf", "mttf_upper_bound", "mttf_fixed_order")] == pytest.approx(
        [52 / 35, 52 / 35, 86 / 63]
    )
    assert (made["states"], made["transitions"]) == (
        read_strategy(saved).states,
        read_strategy(saved).transitions,
    )
    assert (
        cli("minimize", saved, "-o", small, "--method", "exact", "--json").json["states"]
        <= made["states"]
    )
    assert cli(
        "analyze", tree, "--strategy", small, "--no-reduce", "--time", "0", "--json"
    ).json == {
        "mttf": {"min": pytest.approx(52 / 35), "max": pytest.approx(52 / 35)},
        "unreliability": [{"time": 0, "min": 0, "max": 0}],
        "fault_tolerance": 3,
        "failure_probability": {"min": 1, "max": 1},
        "method": "exact",
        "bounds_only": False,
        "warnings": [],
    }
    assert cli("codegen", small, "-o", tmp_path / "recovery.c").status == 0
    assert "Memory4" in (tmp_path / "recovery.c").read_text()


def test_the_tree_frees_inputs_that_a_file_alone_does_not(cli, models, write, tmp_path):
    """Memory3 is cold, so it cannot fail before Memory1 has, and the second state is not needed."""
    transitions = [
        claim(0, "Memory1", "Bank1", "Memory3", 1),
        claim(1, "Memory3", "Bank1", "Memory4", 1),
    ]
    file, tree = (
        write(recovery(transitions, ["Memory1", "Memory3"], 2), "in.json"),
        models / "memory.dft",
    )
    assert cli("minimize", file, "--method", "exact", "--json").json["states"] == 2
    assert (
        cli("minimize", file, "--model", tree, "-o", tmp_path / "out.json", "--json").json["states"]
        == 1
    )
    before, after = (
        Oracle(system(tree.read_text(), machines=read_strategy(f).automata))
        for f in (file, tmp_path / "out.json")
    )
    assert before.mttf() == after.mttf()


def test_standard_input_and_infinity(cli, monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO("toplevel A; A lambda=0".encode("utf-16")))
    )
    found = cli("analyze", "-", "--json").json
    assert (found["mttf"], found["fault_tolerance"]) == ({"min": "inf", "max": "inf"}, "inf")


def test_warnings_go_to_standard_error(cli, write):
    run = cli("analyze", write("toplevel T; T wsp A B; A lambda=1; B lambda=1;"), "--json")
    assert run.json["mttf"]["max"] == pytest.approx(2) and run.err.startswith(
        'warning: no dorm= on "B"'
    )


def test_a_tree_goes_through_json_and_back(cli, models, tmp_path):
    cli("export", models / "memory_param.dft", "-o", tmp_path / "tree.json")
    cli("export", tmp_path / "tree.json", "-o", tmp_path / "tree.dft")
    assert read_tree(tmp_path / "tree.dft") == read_tree(models / "memory_param.dft")


@pytest.mark.parametrize(
    ("arguments", "file", "words"),
    [
        (["synthesize", "--semantics", "dft"], None, "needs --semantics nddft"),
        (["synthesize", "-o", "no/such/folder.json"], None, "folder does not exist"),
        (["synthesize", "--tolerance", "2"], None, "tolerance"),
        (["analyze", "--top", "Bank"], None, "did you mean"),
        (["analyze", "--time", "-1"], None, "a time must be"),
        (["analyze", "--time", "nan"], None, "a time must be"),
        (["analyze", "--set", "x=1"], None, 'no param "x"'),
        (["analyze", "--memory", "much"], None, "--memory"),
        (["analyze", "--dormancy", "0,5"], None, "decimal comma"),
        (["export", "-o", "tree.pdf"], None, ".jani, .prism"),
        (["analyze"], recovery([], ["Memory9"]), '"Memory9" is not one of its basic events'),
        (
            ["analyze"],
            recovery([claim(0, "Memory1", "System", "Memory3", 0)]),
            '"System" is not one of its spare gates',
        ),
        (
            ["analyze"],
            recovery([claim(0, "Memory1", "Bank1", "Memory2", 0)]),
            '"Memory2" is not a spare of "Bank1"',
        ),
        (["analyze"], recovery([], version=3), "version 3"),
        (["analyze", "--semantics", "dft"], recovery([]), "needs --semantics nddft"),
    ],
)
def test_bad_input_is_one_line_and_exit_status_2(cli, models, write, arguments, file, words):
    strategy = ["--strategy", write(file, "recovery.json")] if file else []
    run = cli(*arguments, models / "memory.dft", *strategy)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert words in run.err


def test_the_input_is_never_overwritten(cli, write):
    tree = write("toplevel A; A lambda=1;")
    assert cli("synthesize", tree, "-o", tree).status == 2
    assert tree.read_text() == "toplevel A; A lambda=1;"
