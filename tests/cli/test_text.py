"""What the commands print: every time with its unit, and no name that steers the terminal."""

import math
import re

import pytest

# Two phases of 500 FIT each.
FIT = "toplevel Bus; Bus csp A B; A lambda=500FIT; B lambda=500FIT dorm=0;"
PER_HOUR = FIT.replace("500FIT", "5e-7")
RIGHT_TO_LEFT = "\u202e"
BIDI = f'toplevel "a{RIGHT_TO_LEFT}b"; "a{RIGHT_TO_LEFT}b" wsp A "S{RIGHT_TO_LEFT}"; A lambda=1;'
BIDI += f'"S{RIGHT_TO_LEFT}" lambda=1;'


@pytest.mark.parametrize(("unit", "hours"), [("h", 1), ("years", 8760), ("s", 1 / 3600)])
def test_fit_and_years_mean_the_same_in_any_unit(cli, write, unit, hours):
    found = cli("analyze", write(FIT), "--time-unit", unit, "--time", "15y", "--json").json
    hazard = 500e-9 * 15 * 8760
    [at_end] = found["unreliability"]
    assert found["mttf"]["max"] * hours == pytest.approx(4e6)
    assert at_end["time"] * hours == pytest.approx(15 * 8760)
    assert at_end["max"] == pytest.approx(1 - (1 + hazard) * math.exp(-hazard))
    assert found["time_unit"] == unit[0]


@pytest.mark.parametrize(
    ("arguments", "patterns"),
    [
        ("analyze --time 15y", [r"MTTF +4000000 h\n", "Unreliability at 131400 h "]),
        ("synthesize --exact", ["4000000 h = 4000000 h ", r"fixed order +4000000 h\n"]),
        ("simulate --runs 9 --time 1d", [r"MTTF +\S+ h +\S+ to \S+ h\n", "at 24 h "]),
        ("crosscheck", ["MTTF +4000000 h +4000000 h ", r"failed by 4e\+06 h "]),
        ("sweep -o table.csv", [r"4000000 h +4000000 h\n"]),
        ("report -o page.html", [r"MTTF +4000000 h ", r"fixed order +4000000 h\n"]),
        ("fmea", [r"rate \(1/h\)"]),
    ],
)
def test_every_time_has_its_unit(cli, write, tmp_path, monkeypatch, arguments, patterns):
    monkeypatch.chdir(tmp_path)
    printed = cli(*arguments.split(), write(PER_HOUR), "--time-unit", "h").out
    assert [pattern for pattern in patterns if not re.search(pattern, printed)] == [], printed


@pytest.mark.parametrize(
    "arguments", ["synthesize", "analyze --symbolic", "simulate --runs 9", "report -o page.html"]
)
def test_json_names_the_unit(cli, write, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    tree = write("param x; toplevel A; A lambda=x;")
    found = cli(*arguments.split(), tree, "--set", "x=500FIT", "--time-unit", "h", "--json").json
    assert found["time_unit"] == "h"


def test_a_sensitivity_is_taken_at_a_value_with_a_unit(cli, write):
    tree = write("param x; toplevel A; A lambda=x;")
    flags = ["--symbolic", "--set", "x=500FIT", "--time-unit", "h", "--json"]
    [sensitivity] = cli("analyze", tree, *flags).json["symbolic"]["sensitivities"]
    assert sensitivity["value"] == pytest.approx(-1 / 500e-9**2)


@pytest.mark.parametrize(
    ("tree", "arguments", "words"),
    [
        (FIT, "", "--time-unit"),
        (PER_HOUR, "--time 15y", "--time-unit h"),
        (PER_HOUR, "--time-unit h --time 6m", '"m" is no unit of time; the units are s, min, h'),
        (PER_HOUR, "--time-unit h --time 1,5y", "such as 1000, 2.5 or 15y"),
        (PER_HOUR, "--time-unit h --time=-1y", "a time must be"),
        (PER_HOUR, "--time-unit month", '"month" is no unit of time'),
    ],
)
def test_a_time_without_a_meaning_is_refused_with_the_cure(cli, write, tree, arguments, words):
    run = cli("analyze", write(tree), *arguments.split())
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert words in run.err


@pytest.mark.parametrize(
    "command", ["analyze", "synthesize", "check", "simulate", "rewrite", "crosscheck"]
)
@pytest.mark.parametrize("name", ["heater.slim", "heater.txt"])
def test_a_slim_model_is_sent_to_the_commands_that_take_it(cli, write, models, command, name):
    run = cli(command, write((models / "heater.slim").read_text(), name))
    assert run.status == 2
    assert "this is a SLIM model, not a fault tree; the commands effects and fmea" in run.err


@pytest.mark.parametrize(
    "arguments",
    ["synthesize", "simulate --fail A", "effects", "fmea", "analyze --top a", "crosscheck"],
)
def test_names_are_printed_with_escapes(cli, write, arguments):
    run = cli(*arguments.split(), write(BIDI, "\x1b[2J.dft"))
    printed = run.out + run.err
    assert printed.replace("\n", "").isprintable()
    assert "\\u202e" in printed or "no node" in printed
