"""`crosscheck`, and our results beside those of Storm's DFT engine."""

import json
from dataclasses import replace
from functools import partial

import pytest
from support.trees import random_tree

from faultbridge import FaultbridgeError, Options, Range
from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.crosscheck import checks
from faultbridge.jobs.crosscheck.comparability import (
    for_storm,
    other_semantics,
    possible_difference,
)
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.measures import enumeration
from faultbridge.runtime.files import Source
from faultbridge.storm import reference

ONE_EVENT = "toplevel A; A lambda=2;"
TIE = """toplevel T; T or G X; G pand A B; F fdep P A B;
A lambda=1; B lambda=1; P lambda=1; X lambda=0.1;"""
STORMS_FEATURES = ("and", "or", "vot", "pand", "por", "spare", "fdep", "seq", "mutex")


def verdicts(run):
    return [row["verdict"] for row in run.json["comparisons"]]


def differences(run):
    assert run.status == 1
    rows = json.loads(run.out)["comparisons"]
    return [row for row in rows if row["verdict"] == "DIFFER"]


def test_random_trees_agree_with_storms_dft_engine():
    options = Options(semantics="dft")
    compared = 0
    for seed in range(60):
        text = random_tree(seed, STORMS_FEATURES).replace("dorm=2", "dorm=0.25").replace("< ", " ")
        tree = load_tree(Source("tree", text), options)
        system = Pipeline(tree, options).check()
        if other_semantics(tree, system) or possible_difference(tree, system):
            continue
        try:
            expected = in_worker(options, partial(reference.dft_engine, for_storm(tree)))
        except FaultbridgeError as error:
            assert "not well formed" in str(error)
            continue
        found = analyze_tree(tree, options).mttf
        assert [found.min, found.max] == pytest.approx(expected, rel=1e-6), text
        compared += 1
    assert compared >= 30


def test_other_semantics_are_not_comparable(cli, write):
    assert verdicts(cli("crosscheck", write(TIE), "--semantics", "dft", "--json")) == ["agree"] * 4
    run = cli("crosscheck", write(TIE), "--json")
    assert verdicts(run) == ["not comparable", "agree", "agree", "agree"]
    assert "inclusive" in run.json["comparisons"][0]["note"]


def test_a_bad_file_does_not_stop_a_folder(cli, write):
    bad = write("toplevel T; T sand A;", "a.dft")
    write(ONE_EVENT, "b.dft")
    assert verdicts(cli("crosscheck", bad.parent, "--json")) == ["refused", *["agree"] * 4]
    assert cli("crosscheck", bad).status == 2


@pytest.mark.parametrize(
    ("owner", "name", "wrong"),
    [
        (reference, "dft_engine", lambda _: [0.50001, 0.50001]),
        (reference, "model_file", lambda path: [len(path)] * 2),
        (checks, "lifetimes", lambda _, runs, seed: [1.0] * runs),
    ],
)
def test_a_difference_is_exit_status_1(cli, write, monkeypatch, in_process, owner, name, wrong):
    monkeypatch.setattr(owner, name, wrong)
    run = cli("crosscheck", write(ONE_EVENT))
    assert (run.status, "1 DIFFER" in run.out) == (1, True)


def test_storm_is_named_where_it_fails_a_pand_that_cannot_fail(cli, write):
    """N never fails, so neither do the pand and the gate whose primary it is. Only W is left."""
    tree = """toplevel T; T or G W; G wsp P S; P pand N H; H wsp A S;
    N lambda=0; A lambda=1; S lambda=1; W lambda=0.1;"""
    [row] = differences(cli("crosscheck", write(tree), "--semantics", "dft", "--json"))
    assert (row["wrong"], row["interpreter"]["max"]) == ("other", pytest.approx(10))
    assert row["note"] == "Storm's DFT engine is wrong: the plain interpreter gives 10"


def give_mttf(monkeypatch, mttf):
    """Make our own result wrong, with reductions only."""

    def analyze(tree, options, **more):
        result = analyze_tree(tree, options, **more)
        return replace(result, mttf=Range(mttf, mttf)) if options.reduce else result

    monkeypatch.setattr(checks, "analyze_tree", analyze)


def test_we_are_named_where_we_are_wrong(cli, write, monkeypatch, in_process):
    give_mttf(monkeypatch, 0.51)
    monkeypatch.setattr(reference, "dft_engine", lambda _: [0.52, 0.52])
    rows = differences(cli("crosscheck", write(ONE_EVENT), "--semantics", "dft", "--json"))
    assert [(row["check"], row["wrong"]) for row in rows] == [
        ("Storm's DFT engine", "both"),
        ("JANI against PRISM", "ours"),
        ("no reductions", "ours"),
    ]
    assert rows[2]["note"] == "our result is wrong: the plain interpreter gives 0.5"


def test_other_semantics_excuse_no_wrong_result_of_ours(cli, write, monkeypatch, in_process):
    give_mttf(monkeypatch, 0.51)
    monkeypatch.setattr(checks, "possible_difference", lambda *_: "it has other rules")
    rows = differences(cli("crosscheck", write(ONE_EVENT), "--json"))
    assert (rows[0]["check"], rows[0]["wrong"]) == ("Storm's DFT engine", "ours")


def test_no_side_is_named_where_the_tree_is_too_large(cli, write, monkeypatch, in_process):
    monkeypatch.setattr(enumeration, "MOST_STATES", 0)
    monkeypatch.setattr(reference, "dft_engine", lambda _: [0.52, 0.52])
    [row] = differences(cli("crosscheck", write(ONE_EVENT), "--json"))
    assert row["wrong"] is None
    assert "cannot tell which is wrong" in row["note"]
