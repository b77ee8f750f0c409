"""The report as a user gets it."""

import hashlib
import re
from html.parser import HTMLParser

import jinja2  # noqa: F401  (these three once, and not again in every forked worker)
import pygraphviz  # noqa: F401
import pytest

import faultbridge.report.chart  # noqa: F401
from faultbridge.effects.findings import Relation
from faultbridge.jobs.effects import EffectsResult
from faultbridge.report.heat_map import MOST_LABELS, heat_map
from faultbridge.report.page import MOST


class Page(HTMLParser):
    """The tags, the attributes, the text and the table rows of a page."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.pieces, self.rows, self._cell = [], [], [], [], False
        self.source = path.read_text("utf-8")
        self.feed(self.source)
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self._cell = True

    def handle_endtag(self, tag):
        self._cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.pieces.append(data)
        if self._cell:
            self.rows[-1][-1] += data


@pytest.fixture
def page(cli, tmp_path):
    def page(model, *arguments):
        run = cli("report", model, "-o", tmp_path / "page.html", *arguments)
        assert run.status == 0, run.err
        return Page(tmp_path / "page.html")

    return page


def test_the_page_has_every_part_needs_nothing_else_and_is_always_the_same(page, models):
    model = models / "memory.dft"
    found = page(model)
    assert f"MTTF with the strategy{52 / 35:.6g}optimal" in found.text
    assert found.tags.count("svg") == 3  # the tree, the machine and the curves
    assert ["0", "Memory1", "Bank1 claims Memory4"] in [row[:3] for row in found.rows]
    for part in (
        "Upper bound",
        "Difference from the fixed order",
        "the MTTF grows",
        "Effects in System",
        "end effect",
    ):
        assert part in found.text
    assert hashlib.sha256(model.read_bytes()).hexdigest() in found.text
    assert re.search(r"faultbridge \d.*stormpy \d", found.text) and str(models) not in found.source
    assert not {"script", "link", "img", "iframe", "object"} & set(found.tags)
    assert all(value.startswith("#") for key, value in found.attributes if key in ("href", "src"))
    assert not re.search(r"url\(|@import", found.source)
    assert page(model).source == found.source


def test_names_stay_text(page, write):
    top, primary, spare = "</svg><script>a", "<i>&amp;{{ 1 }}", "]]>' x='$é電"
    text = f'toplevel "{top}"; "{top}" wsp "{primary}" "{spare}"; "{primary}" lambda=1; "{spare}" lambda=1;'
    found, plain = (
        page(write(text, "<u>.dft")),
        page(write("toplevel T; T wsp A S; A lambda=1; S lambda=1;")),
    )
    assert set(found.tags) == set(plain.tags)
    assert dict(found.attributes).keys() == dict(plain.attributes).keys()
    assert ["0", primary, f"{top} claims {spare}", "0"] in found.rows
    assert "Recovery review of <u>.dft" in found.text


def test_warnings_and_options_are_on_the_page_without_the_folder(page, write, tmp_path):
    model = write(b"param x; toplevel T; T wsp A S; A lambda=x; S lambda=1; // caf\xe9")
    found = page(model, "--set", "x=2", "--ties", "inclusive", "--timeout", "500")
    assert "tree.dft:1: not UTF-8" in found.text and str(tmp_path) not in found.source
    assert ["Parameters", "x=2"] in found.rows and ["Ties", "inclusive"] in found.rows
    assert ["Limits", "time: 500 s; memory: none"] in found.rows


def test_a_recovery_file_is_named_and_hashed(cli, page, models, tmp_path):
    model, saved = models / "cold_spare.dft", tmp_path / "board.json"
    cli("synthesize", model, "-o", saved)
    digest = hashlib.sha256(saved.read_bytes()).hexdigest()
    assert ["Strategy", f"board.jsonSHA-256 {digest}"] in page(model, "--strategy", saved).rows
    data = cli("report", model, "-o", tmp_path / "page.html", "--json").json
    assert (data["strategy_sha256"], data["mttf"]) == (digest, {"min": 2, "max": 2})


@pytest.mark.parametrize(
    ("text", "semantics", "expected"),
    [
        ("toplevel A; A lambda=0;", "nddft", "may never fail"),
        (
            "toplevel T; T or G W; G csp A S; A lambda=1; S lambda=1; W shape=2 rate=3;",
            "nddft",
            "cover 2 of the 3",
        ),
        ("toplevel A; A prob=1;", "nddft", "nothing to rank"),
        (
            "toplevel T; T pand A B; F fdep P A B; A lambda=0; B lambda=0; P lambda=1;",
            "dft",
            "1 to infinite",
        ),
    ],
)
def test_degenerate_trees(page, write, text, semantics, expected):
    found = page(write(text), "--semantics", semantics)
    assert expected in found.text and not re.search(r"\bnan\b", found.source)


def test_a_large_tree_says_what_it_leaves_out(page, write):
    count = MOST["ranks"] + 3
    units = "".join(
        f"G{n} csp A{n} S{n}; A{n} lambda={n + 1}; S{n} lambda={n + 1};" for n in range(count)
    )
    found = page(write(f"toplevel T; T or {' '.join(f'G{n}' for n in range(count))}; {units}"))
    assert f"Machine 1, and {count - 1} more like it" in found.text
    assert "Not shown: 3 rows" in found.text  # a primary and its cold spare matter equally
    assert (
        "Subsystems are shown instead" in found.text
        and f"cover 12 of the {2 * count} basic events" in found.text
    )
    assert f"Sheet {count + 1} " in found.text


def test_the_heat_map_keeps_the_transitions_with_effects():
    labels = tuple(f"t{n}" for n in range(MOST_LABELS + 5))
    relations = [Relation(a, b, "independent", 1) for a, b in zip(labels, labels[1:])]
    relations.append(Relation(labels[-2], labels[-1], "conflict", 100))
    found = heat_map(EffectsResult(101, labels, tuple(relations), None, {}, (), (), ()))
    assert (found.omitted, found.labels[-2:]) == (5, list(labels[-2:]))
    cell = found.rows[-2][-1]
    assert (cell.relation, cell.shade, cell.counts) == (
        "conflict",
        4,
        {"independent": 1, "conflict": 100},
    )
    assert (found.rows[0][1].shade, found.rows[-1][-2]) == (1, None)


def test_bad_input_gets_one_line_and_nothing_is_written(cli, write, tmp_path):
    good, output = write("toplevel A; A lambda=1;", "tree.html"), tmp_path / "old.html"
    output.write_text("old")
    for arguments, message in [
        ((good, "-o", good), "it is the input"),
        ((good, "-o", output, "--strategy", output), "it is the input"),
        ((good, "-o", tmp_path / "page.pdf"), "written as .html"),
        ((good, "-o", tmp_path / "no" / "page.html"), "folder does not exist"),
        ((write("toplevel T; T or A;"), "-o", output), '"A"'),
    ]:
        run = cli("report", *arguments)
        assert (run.status, run.out, run.err.count("\n")) == (2, "", 1) and message in run.err
    assert output.read_text() == "old" and len(list(tmp_path.iterdir())) == 3
