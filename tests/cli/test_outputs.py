"""No command writes over one of its inputs, or over a file of another kind."""

import os
import sys

import pytest

import faultbridge
from faultbridge.recovery.file import strategy_text
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_json

TREE = "toplevel T; T csp A S; A lambda=1; S lambda=1;"
SLIM = "system S end S;\nsystem implementation S.Impl end S.Impl;"

# Each command that writes, up to its output, with a suffix that it accepts.
WRITERS = [
    ("synthesize tree.dft -o", ".json"),
    ("minimize recovery.json -o", ".json"),
    ("codegen recovery.json -o", ".c"),
    ("rewrite tree.dft -o", ".dft"),
    ("export tree.dft -o", ".json"),
    ("export tree.dft --strategy recovery.json -o", ".jani"),
    ("export recovery.json -o", ".svg"),
    ("fmea tree.dft --strategy recovery.json -o", ".json"),
    ("report tree.dft --strategy recovery.json -o", ".html"),
    ("sweep tree.dft -o", ".csv"),
    ("sweep tree.dft -o table.csv --plot", ".svg"),
    ("minimize recovery.json --model tree.dft -o", ".json"),
]


@pytest.fixture(scope="module")
def recovery():
    return strategy_text(faultbridge.synthesize(TREE).strategy)


@pytest.fixture(autouse=True)
def inputs(write, tmp_path, monkeypatch, recovery):
    monkeypatch.chdir(tmp_path)
    write(TREE)
    write(recovery, "recovery.json")


@pytest.fixture
def refused(cli, tmp_path):
    """Asserts that a command stops with one line and changes no file, and returns that line."""

    def contents():
        return {path.name: path.read_bytes() for path in tmp_path.iterdir()}

    def run(*arguments):
        before = contents()
        done = cli(*arguments)
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1), arguments
        assert contents() == before
        return done.err

    return run


@pytest.mark.parametrize(("command", "suffix"), WRITERS)
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_not_overwritten_under_any_name(refused, command, suffix, link):
    inputs = [word for word in command.split() if word in ("tree.dft", "recovery.json")]
    for number, name in enumerate(inputs):
        link(name, f"link{number}{suffix}")
        assert "it is an input" in refused(*command.split(), f"link{number}{suffix}")
        refused(*command.split(), f"./{name}")


def test_an_input_that_comes_as_an_open_file_is_not_overwritten(refused, monkeypatch):
    with open("tree.dft") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "it is an input" in refused("rewrite", "-", "-o", "tree.dft")
    with open("tree.dft") as file, pytest.raises(faultbridge.InputError, match="it is an input"):
        faultbridge.rewrite(file, "tree.dft")


@pytest.mark.parametrize(
    ("command", "name", "content", "kind"),
    [
        ("synthesize tree.dft", "other.dft", TREE, "a fault tree"),
        ("synthesize tree.dft", "half_written.dft", "T and A", "a fault tree"),
        ("synthesize tree.dft", "other.txt", TREE.encode("utf-16"), "a fault tree"),
        ("synthesize tree.dft", "other.json", to_json(parse_tree(TREE)), "a fault tree"),
        ("synthesize tree.dft", "flight.c", "int main;", "C code"),
        ("synthesize tree.dft", "sheet.xlsx", b"PK\3\4\0\0", "another program's file"),
        ("minimize recovery.json", "other.dft", TREE, "a fault tree"),
        ("codegen recovery.json", "other.dft", TREE, "a fault tree"),
        ("codegen recovery.json", "other.json", None, "a recovery file"),
        ("rewrite tree.dft", "other.json", None, "a recovery file"),
        ("rewrite tree.dft", "other.slim", SLIM, "a SLIM model"),
        ("export tree.dft", "other.json", None, "a recovery file"),
        ("fmea tree.dft", "other.json", None, "a recovery file"),
        ("fmea tree.dft", "other.json", to_json(parse_tree(TREE)), "a fault tree"),
        ("sweep tree.dft", "other.dft", TREE, "a fault tree"),
    ],
)
def test_another_kind_of_file_is_not_overwritten(
    refused, write, recovery, command, name, content, kind
):
    write(recovery if content is None else content, name)
    assert f"it holds {kind}" in refused(*command.split(), "-o", name)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *((command, f"out{suffix}") for command, suffix in WRITERS[:8]),
        ("synthesize tree.dft -o", "strategy.dft"),
        ("codegen recovery.json -o", "generated.txt"),
    ],
)
def test_an_empty_file_and_an_earlier_output_are_overwritten(cli, write, command, name):
    output = write("", name)
    for _ in range(2):
        assert cli(*command.split(), name).status == 0
        assert output.read_bytes()
