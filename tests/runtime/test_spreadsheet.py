"""Text in the cells of a CSV file."""

from itertools import product

import pytest

from faultbridge.runtime.spreadsheet import as_text_cell, from_text_cell

NUMBERS = ["007", "1E5", "1e-5", "5%", "1,000", "1 1/2", "(5)", "$5", "5 €", ".5", "-1", "١٢"]
DATES = ["MARCH1", "Sept-2", "DEC1", "1-2", "1/2", "2-Mar", "Okt 1", "Mon Jan 1 2024"]
TIMES = ["12:30", "5 PM", "1 a", "2024-01-02T10:00:00"]
OTHER_VALUES = ["TRUE", "false", "Wahr", "true ", "#N/A"]
FORMULAS = ["=A1", "+A1", "@SUM(A1)", " =A1", '"=A1', "＝A1"]
ORDINARY = ["", "pump", "A-1", "A_1", "E5", "P1", "T1", "March", "decoder1", "marker 2", "trueish"]
ORDINARY += ["28V bus", "2oo3", "1st stage", "1_2", "Kühler", "../a.dft", "/a/1.dft", "A; B"]
ORDINARY += ["(time 0)", "[spare]"]


@pytest.mark.parametrize("text", NUMBERS + DATES + TIMES + OTHER_VALUES + FORMULAS)
def test_what_a_spreadsheet_would_convert_or_run_gets_an_apostrophe(text):
    assert as_text_cell(text) == "'" + text


@pytest.mark.parametrize("text", ORDINARY)
def test_ordinary_names_are_unchanged(text):
    assert as_text_cell(text) == text


def test_a_formula_after_a_semicolon_is_guarded_too():
    assert as_text_cell("A; =B1;-C") == "A;' =B1;'-C"


def test_characters_that_do_not_print_are_escaped():
    assert as_text_cell("a\x1b[2J\u202e\tb\n") == r"a\x1b[2J\u202e\tb\n"


def test_accents_are_composed():
    assert as_text_cell("Ku\u0308hler") == "K\u00fchler"


def test_every_short_text_is_read_back():
    for length in range(5):
        for characters in product("';= a1", repeat=length):
            text = "".join(characters)
            assert from_text_cell(as_text_cell(text)) == text
