"""Recovery files of each version, and what happens when the tree has changed since."""

import json
from pathlib import Path

import pytest
from support.oracle import Oracle, system

import faultbridge
from faultbridge import InputError, Options
from faultbridge.jobs.inputs import load_strategy
from faultbridge.recovery.file import strategy_text

# Earlier releases wrote these for the models of the same names. They are never edited.
RELEASED = Path(__file__).parent.parent / "recovery" / "released"
TREE = "toplevel T; T and G H; G csp A S; H csp B S; A lambda=1; B lambda=1; S lambda=1;"
CHANGED = "the tree has changed since"

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture(scope="module")
def recovery_text():
    return strategy_text(faultbridge.synthesize(TREE).strategy)


@pytest.mark.parametrize("path", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
def test_a_released_file_opens_whole_and_still_fits_its_tree(path, models):
    assert strategy_text(load_strategy(path)) == path.read_text()
    tree = models / (path.name.split(".")[0] + ".dft")
    assert faultbridge.check(tree, strategy=path).warnings == ()


def test_a_released_file_gives_its_mttf(models):
    found = faultbridge.analyze(models / "memory.dft", strategy=RELEASED / "memory.v1.json")
    assert found.mttf.max == pytest.approx(52 / 35)


def test_version_2_has_the_source_and_the_objective(cli, write, tmp_path):
    saved = tmp_path / "saved.json"
    flags = ["--time", "2d", "--time-unit", "h", "--always-claim"]
    printed = cli("synthesize", write(TREE), *flags, "-o", saved, "--json").json
    content = json.loads(saved.read_text())
    assert (content["version"], content["source"]) == (2, printed["source"])
    objective = {"measure": "unreliability", "time": 48, "time_unit": "h", "always_claim": True}
    assert content["objective"] == printed["objective"] == objective


def test_version_1_is_written_on_request(cli, write, tmp_path):
    saved = tmp_path / "saved.json"
    assert cli("synthesize", write(TREE), "-o", saved, "--format-version", "1").status == 0
    content = json.loads(saved.read_text())
    assert (list(content), content["version"]) == (["format", "version", "automata"], 1)
    assert Oracle(system(TREE, machines=load_strategy(saved).automata)).mttf() == 2.5
    refused = cli("synthesize", write(TREE), "-o", saved, "--format-version", "3")
    assert (refused.status, json.loads(saved.read_text())) == (2, content)


def test_minimize_keeps_the_version_unless_told(tmp_path, recovery_text):
    def header(given, **arguments):
        faultbridge.minimize(given, tmp_path / "small.json", **arguments)
        content = json.loads((tmp_path / "small.json").read_text())
        return content["version"], content.get("source"), content.get("objective")

    given = json.loads(recovery_text)
    assert header(given) == (2, given["source"], given["objective"])
    assert header(given, format_version=1) == (1, None, None)
    assert header(RELEASED / "memory.v1.json") == (1, None, None)
    assert header(RELEASED / "memory.v1.json", format_version=2) == (2, None, None)


def test_the_c_code_has_the_fingerprint(recovery_text):
    source = json.loads(recovery_text)["source"]
    assert (
        f'#define FDIR_SOURCE "{source}"'
        in faultbridge.codegen(recovery_text, prefix="fdir").source
    )
    assert '#define RECOVERY_SOURCE ""' in faultbridge.codegen(RELEASED / "memory.v1.json").source


@pytest.mark.parametrize(
    "command",
    [
        "analyze",
        "check",
        "explain",
        "simulate --runs 5",
        "simulate --fail A",
        "effects",
        "fmea",
        "export -o out.jani",
        "report -o out.html",
    ],
)
def test_every_command_warns_of_a_changed_tree(cli, write, recovery_text, monkeypatch, command):
    name, *flags = command.split()
    strategy = write(recovery_text, "strategy.json")
    monkeypatch.chdir(strategy.parent)
    revised = write(TREE.replace("S lambda=1", "S lambda=2"))
    done = cli(name, revised, "--strategy", strategy, *flags)
    assert (done.status, done.err.count(CHANGED)) == (0, 1)


def test_minimize_warns_too(recovery_text):
    revised = TREE.replace("S lambda=1", "S lambda=2")
    assert CHANGED in faultbridge.minimize(recovery_text, model=revised).warnings[0]


def test_a_strict_check_fails_only_on_a_change_of_meaning(cli, write, recovery_text):
    flags = ["--strategy", write(recovery_text, "strategy.json"), "--strict"]
    shuffled = "// a remark\n" + ";\n".join(reversed(TREE.rstrip(";").split("; "))) + ";"
    assert cli("check", write(shuffled), *flags).status == 0
    assert cli("check", write(TREE.replace("T and", "T or")), *flags).status == 1


def test_a_param_counts_with_its_value(recovery_text):
    def warnings(**values):
        tree = "param x;" + TREE.replace("S lambda=1", "S lambda=x")
        options = Options(parameters=values)
        return faultbridge.check(tree, strategy=recovery_text, options=options).warnings

    assert warnings(x=1) == ()
    assert CHANGED in warnings(x=2)[0]
    assert "cannot be told" in warnings()[0]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("source", 7, "source: expected a fingerprint"),
        ("source", 'a" */', "source: expected a fingerprint"),
        ("objective", "mttf", "objective: expected an object"),
        ("objective", {"measure": "cost"}, 'objective.measure: expected "mttf" or'),
        ("objective", {"measure": "mttf", "time": 1}, 'objective: unknown key "time"'),
        ("objective", {"measure": "mttf", "always_claim": 1}, "expected true or false"),
        ("objective", {"measure": "unreliability"}, 'the key "time" is missing'),
        ("objective", {"measure": "unreliability", "time": -1}, "a time of 0 or more"),
        ("objective", {"measure": "unreliability", "time": 1, "time_unit": []}, "one of s, min"),
        ("version", 1, 'unknown key "source"'),
    ],
)
def test_a_fault_in_the_new_keys_is_named(recovery_text, key, value, words):
    with pytest.raises(InputError, match=words):
        load_strategy(json.loads(recovery_text) | {key: value})
