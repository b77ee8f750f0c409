"""FMEA tables as CSV, Markdown and JSON."""

import csv
import io
import json
from dataclasses import replace

import pytest

from faultbridge.effects.modes import FailureMode
from faultbridge.effects.tables import cells, to_csv, to_json_text, to_markdown

UNPRINTABLE = "a\x1b[2J\x7f\x9b\u202e\U000e0001b"


def row_named(name):
    return FailureMode(
        faults=(name,),
        after=(),
        chain=(),
        strict=True,
        sometimes=("x", name),
        interrupts=(),
        recovery=(),
        end_effect=name,
    )


def records_of(text, delimiter=","):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff")), delimiter=delimiter))


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_is_a_formula(delimiter):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "\t=1", "a;=1", 'a,"b"', "a\n=1"]
    for record in records_of(to_csv([row_named(name) for name in names]), delimiter):
        for cell in record:
            assert not cell.lstrip(' \t"').startswith(tuple("=+-@"))


@pytest.mark.parametrize(
    ("name", "cell"),
    [("MARCH1", "'MARCH1"), ("1E5", "'1E5"), ("A-1", "A-1"), ('a,"b"', 'a,"b"')],
)
def test_csv_names_stay_text_and_numbers_stay_numbers(name, cell):
    titles, record = records_of(to_csv([replace(row_named(name), rate=1e-5)]))
    by_title = dict(zip(titles, record))
    assert by_title["failure mode"] == by_title["end effect"] == cell
    assert by_title["rate"] == "1e-05"


def test_the_rate_column_names_its_unit():
    rows = [replace(row_named("A"), rate=2)]
    titles, _ = cells(rows, time_unit="h")
    assert titles[:2] == ["failure mode", "rate (1/h)"]


def test_markdown_shows_names_as_text():
    text = to_markdown([row_named("<b>a|b</b>\n[x](y) *z* _u_ es_a")], ["# title", "1. one"], [])
    header, _, row, *rest = text.splitlines()
    assert row.startswith(r"| \<b\>a\|b\</b\> \[x\](y) \*z\* \_u\_ es_a |")
    assert row.replace(r"\|", "").count("|") == header.count("|")
    assert rest[-2:] == [r"- \# title", r"- 1\. one"]


def test_csv_and_markdown_escape_what_does_not_print():
    rows = [row_named(UNPRINTABLE)]
    assert records_of(to_csv(rows))[1][0] == r"a\x1b[2J\x7f\x9b\u202e\U000e0001b"
    markdown = to_markdown(rows, [UNPRINTABLE], [UNPRINTABLE])
    assert markdown.replace("\n", "").isprintable()
    assert markdown.endswith(r"- a\\x1b\[2J\\x7f\\x9b\\u202e\\U000e0001b" + "\n")


def test_json_holds_the_names_as_they_are_and_escapes_only_what_does_not_print():
    members = {"names": [UNPRINTABLE, "Kühler", "line\u2028end"]}
    text = to_json_text(members)
    assert json.loads(text) == members
    assert text.replace("\n", "").isprintable()
    assert "Kühler" in text
