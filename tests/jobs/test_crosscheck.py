from functools import partial

import pytest
from support.trees import random_tree

from faultbridge import Options
from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.crosscheck import run as job
from faultbridge.jobs.crosscheck.comparability import for_storm
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.running import in_worker
from faultbridge.runtime.files import Source
from faultbridge.storm import reference

TIE = "toplevel T; T or G X; G pand A B; F fdep P A B; A lambda=1; B lambda=1; P lambda=1; X lambda=0.1;"


def verdicts(run):
    return [row["verdict"] for row in run.json["comparisons"]]


def test_random_trees_agree_with_storms_dft_engine():
    options, compared = Options(semantics="dft"), 0
    for seed in range(60):
        text = random_tree(
            seed, ("and", "or", "vot", "pand", "por", "spare", "fdep", "seq", "mutex")
        )
        tree = load_tree(
            Source("tree", text.replace("dorm=2", "dorm=0.25").replace("< ", " ")), options
        )
        system = Pipeline(tree, options).check()
        if job.other_semantics(tree, system) or job.possible_difference(tree, system):
            continue
        try:
            expected = in_worker(options, partial(reference.dft_engine, for_storm(tree)))
        except job.FaultbridgeError as error:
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
    write("toplevel A; A lambda=2;", "b.dft")
    assert verdicts(cli("crosscheck", bad.parent, "--json")) == ["refused", *["agree"] * 4]
    assert cli("crosscheck", bad).status == 2


@pytest.mark.parametrize(
    ("owner", "name", "wrong"),
    [
        (reference, "dft_engine", lambda _: [0.50001, 0.50001]),
        (reference, "model_file", lambda path: [len(path)] * 2),
        (job, "lifetimes", lambda _, runs, seed: [1.0] * runs),
    ],
)
def test_a_difference_is_exit_status_1(cli, write, monkeypatch, owner, name, wrong):
    monkeypatch.setattr(owner, name, wrong)
    run = cli("crosscheck", write("toplevel A; A lambda=2;"))
    assert (run.status, "1 DIFFER" in run.out) == (1, True)
