"""What a release has offered is still offered, and the recovery files that it wrote still open.

The release's interface lies beside the checkout, one fact a line, such as `flag analyze --time`.
"""

import csv
import inspect
import json
import re
from functools import cache

import pytest

import faultbridge
from faultbridge.recovery.file import read_strategy, strategy_text

TREE = """toplevel T; T or G1 G2; G1 wsp A S; G2 wsp B S; F fdep A B;
A lambda=1; B lambda=2; S lambda=1 dorm=0.5;"""
EXTRA_ARGUMENTS = {"analyze": ["--time", "1"], "simulate": ["--runs", "10"]}


@pytest.fixture(scope="module")
def facts(shared):
    """The facts of one kind, each as its words."""
    lines = (shared / "released" / "interface.txt").read_text().splitlines()
    all_facts = [line.split() for line in lines]
    assert {kind for kind, *_ in all_facts} == {"api", "flag", "json", "result"}
    return lambda wanted: [words for kind, *words in all_facts if kind == wanted]


def takes(function, parameter, position):
    parameters = inspect.signature(function).parameters
    if parameter not in parameters:
        return False
    if position is None:
        return True
    is_positional = parameters[parameter].kind is inspect.Parameter.POSITIONAL_OR_KEYWORD
    return is_positional and list(parameters).index(parameter) == position


def test_every_function_and_argument(facts):
    for name, *rest in facts("api"):
        assert name in faultbridge.__all__
        if rest:
            position = int(rest[2]) if rest[1:2] == ["at"] else None
            assert takes(getattr(faultbridge, name), rest[0], position), (name, rest)


def test_every_flag(facts, cli):
    @cache
    def flags_of(command):
        option_lines = re.findall(r"(?m)^  (-[\w-]+(?:, -[\w-]+)*)", cli(command, "--help").out)
        return ", ".join(option_lines).split(", ")

    assert [(c, flag) for c, flag in facts("flag") if flag not in flags_of(c)] == []


def key_paths(value, path):
    """The dotted path of every key in some JSON, through lists too."""
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from key_paths(item, f"{path}.{key}")


def test_every_json_key(facts, cli, write, tmp_path):
    tree = write(TREE)
    recovery = tmp_path / "recovery.json"
    cli("synthesize", tree, "-o", recovery)
    wanted = {path for [path] in facts("json")}
    found = set()
    for command in {path.split(".")[0] for path in wanted}:
        file = recovery if command == "minimize" else tree
        printed = cli(command, file, *EXTRA_ARGUMENTS.get(command, []), "--json").json
        found.update(key_paths(printed, command))
    assert wanted - found == set()


def test_every_field_of_a_result(facts):
    result_of = cache(lambda function: getattr(faultbridge, function)(TREE))
    assert [(f, field) for f, field in facts("result") if not hasattr(result_of(f), field)] == []


def test_recovery_files_open_whole_and_give_their_mttf(shared):
    with open(shared / "released" / "files.tsv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert rows
    for row in rows:
        path = shared / "released" / row["file"]
        written_again = json.loads(strategy_text(read_strategy(path)))
        assert written_again["automata"] == json.loads(path.read_text())["automata"]
        mttf = faultbridge.analyze(shared / row["tree"], strategy=path).mttf
        assert mttf.max == pytest.approx(float(row["mttf"]), rel=1e-9)
