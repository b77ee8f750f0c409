"""The job and the command `fmea`, and the files that they write."""

import csv
import json
import pickle
from importlib import import_module

import pytest
from support.oracle import system

from faultbridge.effects.matrix import MatrixLimits
from faultbridge.jobs.fmea import fmea, tree_effects
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError

PUMP = 'des (0, 4, 3)\n(0, "pump", 0)\n(0, "leak", 1)\n(1, "close", 2)\n(2, "mend", 0)\n'
TRIGGER = "toplevel T; T and A B C; D fdep A B; A lambda=1; B lambda=2; C lambda=3;"
RECOVERY_FILE = json.dumps({"format": "faultbridge-recovery", "version": 1, "automata": []})


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "name them with --fault"),
        (["--fault", "leek"], 'did you mean "leak"'),
        (["--fault", "leak", "--order", "3"], "--order is 1 or 2"),
        (["--fault", "leak", "-o", "t.xlsx"], ".csv, .md or .json"),
    ],
)
def test_bad_flags_are_refused_with_the_cure(cli, write, flags, message):
    run = cli("fmea", write(PUMP, "m.aut"), *flags)
    assert run.status == 2
    assert message in run.err


def test_faults_are_not_named_for_a_tree():
    with pytest.raises(InputError, match="its faults are its basic events"):
        fmea(TRIGGER, faults=["A"])


def test_a_star_stands_for_any_text(cli, write):
    assert "→ mend" in cli("fmea", write(PUMP, "m.aut"), "--fault", "l*").out


def test_each_format_is_written(cli, write, tmp_path):
    command = ["fmea", write(PUMP, "m.aut"), "--fault", "leak", "--json", "-o"]
    for suffix in ("csv", "md", "json"):
        printed = cli(*command, tmp_path / f"t.{suffix}").json
    assert json.loads((tmp_path / "t.json").read_text()) == printed
    assert "| leak | leak → close → mend | yes |" in (tmp_path / "t.md").read_text()
    (row,) = csv.DictReader((tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines())
    assert row["causal chain"] == "leak → close → mend"
    assert row["strict"] == "yes"
    assert row["end effect"] == "mend"


@pytest.mark.parametrize("name", ["t.csv", "t.md", "t.json"])
def test_a_table_replaces_a_table_and_names_the_unit_of_its_rates(tmp_path, name):
    path = tmp_path / name
    fmea(TRIGGER).save(path)
    fmea(TRIGGER, options=Options(time_unit="h")).save(path)
    expected = '"time_unit": "h"' if name == "t.json" else "rate (1/h)"
    assert expected in path.read_text(encoding="utf-8")


def test_a_table_does_not_overwrite_its_model(write):
    model = write(TRIGGER, "model.md")
    with pytest.raises(InputError, match="it is an input"):
        fmea(model).save(model)
    assert model.read_text() == TRIGGER


def test_a_table_does_not_overwrite_a_recovery_file(cli, write):
    strategy = write(RECOVERY_FILE, "s.json")
    run = cli("fmea", write(TRIGGER), "-o", strategy)
    assert run.status == 2
    assert "it holds a recovery file" in run.err
    assert strategy.read_text() == RECOVERY_FILE


def test_a_report_leaves_the_dependents_out_of_a_matrix_that_is_too_large(monkeypatch):
    whole, table = tree_effects(system(TRIGGER), limit=None)
    assert whole.labels == ("A", "B", "C", "B fails (on A)")
    assert whole.assumptions == ()

    job = import_module("faultbridge.jobs.fmea")
    monkeypatch.setattr(job, "_REPORT_LIMITS", MatrixLimits(cells=1, pairs=1000))
    confined, same_table = tree_effects(system(TRIGGER), limit=None)
    assert confined.labels == ("A", "B", "C")
    assert "leaves out the dependents" in confined.assumptions[0]
    assert same_table == table


def test_results_can_be_pickled():
    result = fmea(PUMP, faults=["leak"])
    assert pickle.loads(pickle.dumps(result)) == result
