"""The commands on models in Open-PSA MEF: several files, the choice of the top, and negation."""

import csv
import hashlib
import math
import os
from pathlib import Path

import pytest
from support.mef import basic_event, events, exponential, gate, model, number, parameter, use, xml

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs import inputs
from faultbridge.jobs.pipeline import load_tree
from faultbridge.jobs.review.request import identify
from faultbridge.runtime.files import read_source

BOTH = gate("Both", xml("or", xml("and", events("A B"))))
NEITHER = gate("Neither", xml("nor", events("A B")))
DATA = [
    basic_event("A", exponential(use("x"))),
    basic_event("B", exponential(number(2))),
    parameter("x", number(1)),
]
MTTF_OF_BOTH = 1 + 1 / 2 - 1 / 3
FILES = ["gates.xml", "data.opsa"]

COMMANDS = [
    "check",
    "synthesize",
    "simulate --runs 10",
    "simulate --fail A",
    "rewrite -o out.dft",
    "export -o out.json",
    "export -o out.jani",
    "effects",
    "fmea",
]
SLOW_COMMANDS = ["report -o out.html", "sweep -o out.csv", "crosscheck"]


@pytest.fixture(autouse=True)
def files(write, tmp_path, monkeypatch, in_process):
    monkeypatch.chdir(tmp_path)
    write(model(BOTH, NEITHER), "gates.xml")
    write(model(*DATA), "data.opsa")
    write(model(BOTH, NEITHER, *DATA), "whole.xml")


def test_analyze_takes_several_files_a_top_and_a_setting(cli):
    printed = cli("analyze", *FILES, "--top=Both", "--set", "x=3", "--time=1", "--json").json
    assert printed["mttf"]["max"] == pytest.approx(1 / 3 + 1 / 2 - 1 / 5)
    assert printed["unreliability"][0]["max"] == pytest.approx(math.expm1(-3) * math.expm1(-2))


def test_the_api_takes_a_list_of_paths_or_a_text():
    one_line = model(BOTH, *DATA).replace("\n", "")
    for given in ([Path(name) for name in FILES], one_line):
        result = faultbridge.analyze(given, options=Options(top="Both"))
        assert result.mttf.max == pytest.approx(MTTF_OF_BOTH)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_several_files_and_a_top(cli, command):
    done = cli(*command.split(), *FILES, "--top", "Both")
    assert (done.status, done.err) == (0, "")
    assert "choose one with --top" in cli(*command.split(), *FILES).err


@pytest.mark.parametrize("command", COMMANDS + SLOW_COMMANDS)
def test_negation_is_refused_in_one_line(cli, command):
    done = cli(*command.split(), "whole.xml", "--top", "Neither")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert 'whole.xml:3:29: "Neither" is a negation' in done.err
    assert "only `analyze` takes not, xor, nand and nor" in done.err


def test_a_job_can_ask_for_negation():
    tree = load_tree(read_source("whole.xml"), Options(), top="Neither", negation=True)
    assert not tree.is_coherent


@pytest.mark.parametrize("output", ["out.dft", "out.json"])
def test_an_exported_tree_has_the_same_mttf(output):
    assert faultbridge.export(FILES, output, options=Options(top="Both")).warnings == ()
    assert faultbridge.analyze(output).mttf.max == pytest.approx(MTTF_OF_BOTH)


def test_a_sweep_finds_mef_in_a_folder_and_sees_a_change_in_any_file(write):
    os.mkdir("trees")
    write(model(BOTH, *DATA), "trees/both.xml")
    write('<?xml version="1.0"?><report/>', "trees/report.xml")
    for x, reused in [(1, 0), (3, 1)]:
        write(model(*DATA[:2], parameter("x", number(x))), "data.opsa")
        result = faultbridge.sweep(["trees", FILES], "out.csv", options=Options(top="Both"))
        expected = [MTTF_OF_BOTH, 1 / x + 1 / 2 - 1 / (x + 2)]
        assert [row.measures["mttf"] for row in result.rows] == pytest.approx(expected)
        assert result.reused == reused


def test_a_report_identifies_all_files():
    identity = identify(inputs.read_model(FILES))
    content = b"".join(Path(name).read_bytes() for name in FILES)
    assert identity.name == "gates.xml + data.opsa"
    assert identity.sha256 == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize(
    ("command", "suffix"),
    [("synthesize", "json"), ("export", "dft"), ("fmea", "csv"), ("report", "html")],
)
def test_no_file_of_the_model_is_overwritten(cli, command, suffix):
    os.link("data.opsa", f"link.{suffix}")
    assert "it is an input" in cli(command, *FILES, "-o", f"link.{suffix}").err


def test_a_saved_table_overwrites_no_file_of_the_model():
    os.link("data.opsa", "link.csv")
    with pytest.raises(InputError, match="it is an input"):
        faultbridge.fmea(FILES, top="Both").save("link.csv")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("analyze gates.xml tree.dft", "tree.dft: several files are given as one model"),
        ("analyze gates.xml whole.xml", '"Both" is defined twice (first at gates.xml:2:1)'),
        ("analyze whole.xml --top Both --symbolic", "in MEF each has a value"),
        ("check tree.dft --top A", "--top chooses the top of a model in Open-PSA MEF"),
        ("rewrite tree.dft -o new.xml", "a file of this name is read as MEF"),
        ("rewrite tree.dft -o model.txt", "it holds an Open-PSA model"),
    ],
)
def test_a_wrong_call_is_refused(cli, write, arguments, message):
    write("toplevel A; A lambda=1;")
    write(model(*DATA), "model.txt")
    done = cli(*arguments.split())
    assert done.status == 2 and message in done.err


def test_the_files_of_a_model_are_bounded(monkeypatch):
    with pytest.raises(InputError, match="is empty"):
        faultbridge.check([])
    monkeypatch.setattr(inputs, "MAX_BYTES", os.path.getsize("data.opsa"))
    with pytest.raises(InputError, match="together are larger"):
        faultbridge.check(FILES)


@pytest.mark.parametrize("name", ["chinese", "isp9605", "das9205"])
def test_a_small_aralia_tree_has_scrams_probability(shared, name):
    with open(shared / "reference" / "aralia.tsv", encoding="utf-8") as file:
        rows = {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}
    path = f"corpus/aralia/{name}.xml"
    found = faultbridge.analyze(shared / path).failure_probability.max
    assert found == pytest.approx(float(rows[path]["probability"]), rel=1e-5, abs=0)
