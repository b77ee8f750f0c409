"""FMEA rows of small systems whose answers can be read off. Labels that start with f are faults."""

import csv
import io
from dataclasses import replace

from faultbridge.effects.aldebaran import parse_aldebaran
from faultbridge.effects.fmea import failure_modes
from faultbridge.effects.labels import Role
from faultbridge.effects.matrix import EffectMatrix
from faultbridge.effects.modes import FailureMode, Link
from faultbridge.effects.tables import to_csv, to_markdown
from faultbridge.runtime.files import Source


def rows(edges, order=1, padding=0):
    lines = [f"(99, unused{n}, 99)" for n in range(padding)] + [
        f"({','.join(e.split())})" for e in edges.split(",")
    ]
    system, _ = parse_aldebaran(Source("m.aut", "\n".join([f"des (0, {len(lines)}, 100)", *lines])))
    labels = tuple(
        replace(label, role=Role.FAULT) if label.name[0] == "f" else label
        for label in system.labels
    )
    return {
        " ".join(row.faults): row
        for row in failure_modes(EffectMatrix(replace(system, labels=labels)), order)
    }


def links(row):
    return {(link.cause, link.effect) for link in row.chain}


def test_a_line_of_effects_is_strict_also_across_a_word_of_labels():
    row = rows("0 f 1, 1 a 2, 2 b 3, 3 c 4", padding=62)["f"]
    assert (row.lines(), row.strict, row.end_effect, row.sometimes) == (
        [["f", "a", "b", "c"]],
        True,
        "c",
        (),
    )


def test_effects_in_either_order_are_not_strict_and_their_join_is_found():
    row = rows("0 f 1, 1 a 2, 1 b 3, 2 b 4, 3 a 4, 4 c 5")["f"]
    assert links(row) == {("f", "a"), ("f", "b"), ("a", "c"), ("b", "c")}
    assert (row.strict, row.end_effect) == (False, "c")


def test_pairs_are_not_joined_where_no_run_joins_them():
    # f enables a, and elsewhere a enables b; but never after f.
    row = rows("0 f 1, 1 a 2, 0 n 3, 3 a 4, 4 b 5")["f"]
    assert links(row) == {("f", "a")} and "b" not in row.sometimes


def test_a_pair_that_is_also_independent_is_only_sometimes_an_effect():
    row = rows("0 f 1, 1 a 2, 0 n 3, 3 a 4, 3 f 5, 4 f 6, 5 a 6")["f"]
    assert (row.chain, row.sometimes) == ((), ("a",))


def test_a_fault_that_only_stops_the_service_is_unhandled():
    row = rows("0 work 0, 0 f 1")["f"]
    assert (row.end_effect, row.interrupts, row.chain) == ("unhandled", ("work",), ())


def test_what_resumes_after_a_repair_is_no_effect():
    row = rows("0 work 0, 0 f 1, 1 mend 2, 2 work 2, 2 f 1")["f"]
    assert (row.lines(), row.end_effect, row.sometimes) == ([["f", "mend"]], "mend", ())


def test_an_effect_that_normal_behaviour_reveals_is_delayed():
    row = rows("0 poll 0, 0 f 1, 1 poll 2, 2 poll 2, 2 alarm 3, 3 poll 4, 4 poll 4, 4 stop 5")["f"]
    assert row.chain == (Link("f", "alarm", delayed=True), Link("alarm", "stop", delayed=True))
    assert row.end_effect == "stop"


def test_a_pair_has_an_effect_that_neither_fault_has_alone():
    found = rows("0 f 1, 0 f2 2, 1 f2 3, 2 f 3, 3 stop 4", order=2)
    assert list(found) == ["f", "f2", "f f2", "f2 f"]
    assert (found["f"].end_effect, found["f"].sometimes) == ("unhandled", ("stop",))
    assert (links(found["f f2"]), found["f f2"].end_effect) == ({("f2", "stop")}, "stop")


def test_a_fault_after_a_full_repair_makes_no_pair_and_a_later_fault_names_the_earlier():
    assert list(rows("0 f 1, 1 mend 0, 0 f2 2", order=2)) == ["f", "f2"]
    assert rows("0 f 1, 1 f2 2")["f2"].after == ("f",)


def named(name):
    return FailureMode((name,), (), (), True, ("x", name), (), (), name)


def test_no_csv_cell_is_a_formula():
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "\t=1", "a;=1", 'a,"b"', "a\n=1"]
    text = to_csv([named(name) for name in names])
    table = list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))
    assert [row[0].replace("'", "") for row in table[1:]] == names
    for delimiter in ",;":
        cells = (cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row)
        assert not any(cell.lstrip(' \t"').startswith(tuple("=+-@")) for cell in cells)


def test_markdown_shows_names_as_text():
    text = to_markdown([named("<b>a|b</b>\n[x](y) *z* _u_ es_a")], ["# title", "1. one"], [])
    header, _, row, *rest = text.splitlines()
    assert row.startswith(r"| \<b\>a\|b\</b\> \[x\](y) \*z\* \_u\_ es_a |")
    assert row.replace(r"\|", "").count("|") == header.count("|")
    assert rest[-2:] == [r"- \# title", r"- 1\. one"]
