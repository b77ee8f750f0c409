"""Trees that are written for Storm's DFT engine, whatever their names."""

import pytest
import stormpy.dft

import faultbridge

# The top waits for two events, and for an Erlang life of three phases.
NAMES = """toplevel "Power bus"; "Power bus" and "A-1" "A_1" "Left wing";
"Left wing" csp "MARCH1" "1-2" "1E5"; "A-1" lambda=1 dorm=1; "A_1" lambda=2 dorm=1;
"MARCH1" lambda=1 dorm=1; "1-2" lambda=1 dorm=0; "1E5" lambda=1 dorm=0;"""


def mean_of_minimum(rate):
    """Of the Erlang life and an exponential one."""
    return sum((1 + rate) ** -phase for phase in (1, 2, 3))


# By inclusion and exclusion.
MTTF = 3 + (1 + 1 / 2 - 1 / 3) - mean_of_minimum(1) - mean_of_minimum(2) + mean_of_minimum(3)


@pytest.mark.parametrize(
    ("name", "load", "change"),
    [
        ("tree.dft", stormpy.dft.load_dft_galileo_file, '"Power bus" -> "Power_bus"'),
        ("tree.json", stormpy.dft.load_dft_json_file, '"A-1" -> "A_1_2"'),
    ],
)
def test_storm_loads_the_export_and_the_changes_are_reported(tmp_path, name, load, change):
    [warning] = faultbridge.export(NAMES, tmp_path / name).warnings
    assert change in warning
    tree = stormpy.dft.prepare_for_analysis(load(str(tmp_path / name)))
    [mttf] = stormpy.dft.analyze_dft(tree, stormpy.parse_property('Tmin=? [F "failed"]'))
    assert mttf == pytest.approx(MTTF)


def test_rewriting_keeps_the_names_and_says_that_storm_cannot_read_them():
    result = faultbridge.rewrite(NAMES)
    assert '"Left wing"' in result.galileo
    assert ["Storm cannot read" in warning for warning in result.warnings] == [True]


def test_a_picture_gives_rates_their_unit(tmp_path):
    options = faultbridge.Options(time_unit="h")
    faultbridge.export("toplevel A; A lambda=500FIT;", tmp_path / "tree.dot", options=options)
    assert "5e-07/h" in (tmp_path / "tree.dot").read_text().replace(" ", "")
