"""The generators of the rewriting paper's benchmark families."""

import csv
import re
import runpy
from math import exp
from pathlib import Path

import pytest

from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.options import Options
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree, read_tree

MODULE = runpy.run_path(str(Path(__file__).parent.parent / "models" / "families.py"))
FAMILIES = MODULE["FAMILIES"]


def unreliability(text, time):
    tree = resolve(parse_tree(text), "dft")
    [(_, value)] = analyze_tree(tree, Options(semantics="dft"), times=[time]).unreliability
    assert value.min == pytest.approx(value.max)
    return value.max


def generated(path):
    """Our tree for a file of the corpus, whose name holds its parameters."""
    numbers, family = [int(number) for number in re.findall(r"\d+", path.stem)], path.parent.name
    flag = path.stem.endswith(("_up", "_dp_x", "_hc", "_PMPP"))
    if family == "hcas":
        numbers = numbers[::-1] or [1, 1]
    return FAMILIES[family](*numbers, *[flag] * (family != "sf"))


def warm_pair(rate, time):
    """The reliability of a unit whose spare waits at half its rate."""
    return exp(-rate * time) * (3 - 2 * exp(-rate * time / 2))


@pytest.mark.parametrize(("sensors", "barriers"), [(1, 1), (3, 2)])
def test_railway_crossing_has_its_closed_form(sensors, barriers):
    time = 2
    sensor = exp(-0.05 * time)
    sensor_set = exp(-0.03 * time) * (4 * sensor**3 - 3 * sensor**4)
    # A barrier outlives its motor if switch and backup have lasted until then.
    lost = 0.015 + 0.04
    barrier = exp(-0.08 * time) * (1 + 0.08 * (1 - exp(-lost * time)) / lost)
    expected = 1 - exp(-0.03 * time) * sensor_set**sensors * barrier**barriers
    assert unreliability(FAMILIES["rc"](sensors, barriers, False), time) == pytest.approx(expected)


def test_multiprocessor_with_one_module_has_its_closed_form():
    time = 0.1
    supply = exp(-0.6 * time)
    rest = exp(-(2e-4 + 0.05) * time) * warm_pair(8, time) * warm_pair(0.003, time)
    assert unreliability(FAMILIES["mcs"](1, 1, 1, False), time) == pytest.approx(1 - rest * supply)
    assert unreliability(FAMILIES["mcs"](1, 1, 1, True), time) == pytest.approx(
        1 - rest * (1 - (1 - supply) ** 2)
    )


@pytest.mark.parametrize(
    ("family", "rest", "time"), [("hecs", (2, False), 3000), ("mcs", (2, True), 0.2)]
)
def test_a_farm_votes_on_independent_members(family, rest, time):
    one = unreliability(FAMILIES[family](1, 1, *rest), time)
    farms = [unreliability(FAMILIES[family](3, needed, *rest), time) for needed in (1, 2, 3)]
    assert farms == pytest.approx([one**3, 3 * one**2 - 2 * one**3, 1 - (1 - one) ** 3])


def test_the_grid_and_a_supply_are_in_series_with_a_computer():
    without, on_grid = (
        1 - unreliability(FAMILIES["hecs"](1, 1, 1, grid), 3000) for grid in (False, True)
    )
    assert on_grid == pytest.approx(without * exp(-7e-5 * 3000))


def test_filters_are_in_series():
    one, three = (1 - unreliability(FAMILIES["sf"](filters, 2), 1) for filters in (1, 3))
    assert 0 < one < exp(-0.3)
    assert three == pytest.approx(one**3)


def test_values_are_those_of_the_corpus(shared):
    names = """hecs_1_1_0_up hecs_3_2_1_np hecs_4_3_2_np cm_1_1_3_dp_x cm_1_1_4_sp_x cm_3_2_2_sp_x
    rc_1_1_hc rc_3_4_sc rc_10_10_hc sf_01_06 sf_03_02 hcas hcas_M1o3 hcas_M2o3_PMPP"""
    wanted = set(names.split())
    with open(shared / "reference" / "dft.tsv") as file:
        rows = [
            row
            for row in csv.DictReader(file, delimiter="\t")
            if row["file"].startswith("corpus/rewriting/")
        ]
    rows = [row for row in rows if Path(row["file"]).stem in wanted]
    assert len(rows) == len(wanted)
    for row in rows:
        ours = unreliability(generated(Path(row["file"])), float(row["time"]))
        assert ours == pytest.approx(float(row["unreliability_max"]), rel=1e-6), row["file"]


def test_events_and_gates_are_those_of_the_corpus(shared):
    def inventory(tree):
        gates = [(gate.kind, len(gate.children)) for gate in tree.gates() if gate.name != tree.top]
        return sorted(gates), sorted((event.rate, event.dorm) for event in tree.events)

    paths = [
        path
        for family in FAMILIES
        for path in (shared / "corpus" / "rewriting" / family).glob("*.dft")
    ]
    # The cas files are another system, and large files only repeat units.
    paths = [
        path for path in paths if not path.stem.startswith("cas") and path.stat().st_size < 1800
    ]
    assert {path.parent.name for path in paths} == set(FAMILIES)
    for path in paths:
        assert inventory(parse_tree(generated(path))) == inventory(read_tree(path)), path.name


def test_command_line_prints_a_tree(capsys):
    MODULE["main"](["rc", "2", "3", "1"])
    assert capsys.readouterr().out == FAMILIES["rc"](2, 3, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "rc SENSORS BARRIERS DETAILED_CONTROLLER"),
        ("rc 1 1", "usage"),
        ("sf 1 x", "usage"),
        ("rc 0 1 0", "at least 1"),
        ("mcs 2 3 2 0", "from 1 to 2"),
        ("hecs 1 1 3 0", "from 0 to 2"),
    ],
)
def test_command_line_refuses_what_is_no_tree(arguments, message):
    with pytest.raises(SystemExit, match=message):
        MODULE["main"](arguments.split())
