"""The report as a user gets it."""

import hashlib
import json
import re
from html.parser import HTMLParser

import pygraphviz  # noqa: F401  (loaded once, and not again in every forked worker)
import pytest

import faultbridge
from faultbridge.report import page_html

COLD_SPARE = "toplevel T; T csp A S; A lambda=1; S lambda=1;"

# In the test's own process, the templates are compiled only once.
pytestmark = pytest.mark.usefixtures("in_process")


class ParsedPage(HTMLParser):
    """The tags, the attributes, the text and the table rows of a page."""

    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.attributes = []
        self._texts = []
        self._rows = []
        self._in_cell = False
        self.source = path.read_text("utf-8")
        self.feed(self.source)

    @property
    def text(self):
        return single_spaced("".join(self._texts))

    @property
    def rows(self):
        return [list(map(single_spaced, row)) for row in self._rows]

    def values_of(self, attribute):
        return [value for key, value in self.attributes if key == attribute]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes
        if tag == "tr":
            self._rows.append([])
        if tag in ("td", "th"):
            self._rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self._in_cell = False

    def handle_data(self, data):
        self._texts.append(data)
        if self._in_cell:
            self._rows[-1][-1] += data


def single_spaced(text):
    return " ".join(text.split())


def banks_with_different_rates(count):
    gates = " ".join(f"G{i}" for i in range(count))
    tree = f"toplevel T; T or {gates};"
    for i in range(count):
        tree += f"G{i} csp A{i} S{i}; A{i} lambda={i + 1}; S{i} lambda={i + 1};"
    return tree


@pytest.fixture
def page_of(cli, tmp_path):
    """Runs the command and returns its page."""

    def page_of(model, *arguments):
        run = cli("report", model, "-o", tmp_path / "page.html", *arguments)
        assert run.status == 0, run.err
        return ParsedPage(tmp_path / "page.html")

    return page_of


@pytest.fixture(scope="module")
def memory_page(models, tmp_path_factory):
    """The page on the paper's memory system. This one is made in a worker process."""
    path = tmp_path_factory.mktemp("report") / "memory.html"
    faultbridge.write_report(models / "memory.dft", path)
    return ParsedPage(path)


def test_the_page_has_every_section(memory_page):
    assert f"MTTF with the strategy{52 / 35:.6g}optimal" in memory_page.text
    assert memory_page.tags.count("svg") == 3  # the tree, the machine and the curves
    assert ["0", "Memory1", "Bank1 claims Memory4"] in [row[:3] for row in memory_page.rows]
    for words in (
        "Upper bound",
        "Gain in reliability over the fixed order",
        "the MTTF grows",
        "Effects in System",
        "end effect",
    ):
        assert words in memory_page.text


def test_the_page_says_what_it_was_made_from(memory_page, models):
    assert hashlib.sha256((models / "memory.dft").read_bytes()).hexdigest() in memory_page.text
    assert re.search(r"faultbridge \d.*stormpy \d", memory_page.text)
    assert str(models) not in memory_page.source


def test_the_page_needs_nothing_else(memory_page):
    assert not {"script", "link", "img", "image", "iframe", "object"} & set(memory_page.tags)
    assert memory_page.tags.count("style") == 1  # a picture's own would apply to the whole page
    assert "@import" not in memory_page.source
    assert not memory_page.values_of("src")

    ids = memory_page.values_of("id")
    references = memory_page.values_of("href") + re.findall(r"url\((.*?)\)", memory_page.source)
    assert len(ids) == len(set(ids))
    assert set(references) <= {f"#{id}" for id in ids}


def test_the_page_is_always_the_same(memory_page, page_of, models):
    assert page_of(models / "memory.dft").source == memory_page.source


def test_names_stay_text(page_of, write, memory_page):
    top = "</svg><script>a"
    primary = "<i>&amp;{{ 1 }}"
    spare = "]]>' x='$é電"
    tree = f"""toplevel "{top}"; "{top}" csp "{primary}" "{spare}";
        "{primary}" lambda=1; "{spare}" lambda=1;"""
    page = page_of(write(tree, "<u>.dft"))
    assert set(page.tags) <= set(memory_page.tags)
    assert page.tags.count("i") == memory_page.tags.count("i")
    assert dict(page.attributes).keys() <= dict(memory_page.attributes).keys()
    assert ["0", primary, f"{top} claims {spare}", "0"] in page.rows
    assert "Recovery review of <u>.dft" in page.text


def test_control_characters_are_spelt_out(page_of, write):
    tree = """toplevel "a\u202eb"; "a\u202eb" csp "c\u2066d" S; "c\u2066d" lambda=1; S lambda=1;"""
    page = page_of(write(tree, "e\x1bf.dft"))
    assert page.source.replace("\n", "").isprintable()
    assert ["0", r"c\u2066d", r"a\u202eb claims S", "0"] in page.rows
    assert r"Recovery review of e\x1bf.dft" in page.text


def test_warnings_and_options_are_on_the_page_without_the_folder(
    page_of, write, tmp_path, monkeypatch
):
    monkeypatch.delenv("FAULTBRIDGE_IN_PROCESS")  # a time limit needs a worker
    model = write(b"param x; toplevel T; T wsp A S; A lambda=x; S lambda=1; // caf\xe9")
    page = page_of(model, "--set", "x=2", "--ties", "inclusive", "--timeout", "500")
    assert "tree.dft:1: not UTF-8" in page.text
    assert str(tmp_path) not in page.source
    assert ["Parameters", "x=2"] in page.rows
    assert ["Ties", "inclusive"] in page.rows
    assert ["Limits", "time: 500 s; memory: none"] in page.rows


def test_times_and_rates_have_their_unit(tmp_path):
    path = tmp_path / "page.html"
    review = faultbridge.write_report(COLD_SPARE, path, options=faultbridge.Options(time_unit="d"))
    page = ParsedPage(path)
    assert review.to_json()["time_unit"] == "d"
    for words in ("strategy2 d", "fixed order2 d", "bound2 d", "λ=1/d", "time (d)", "rate (1/d)"):
        assert words in page.text
    (times,) = [row[1:] for row in page.rows if row[0] == "unreliability at time"]
    assert all(time.endswith(" d") for time in times)
    assert ["Time unit", "d"] in page.rows


def test_a_recovery_file_is_named_and_hashed(cli, write, tmp_path):
    model = write(COLD_SPARE)
    saved = tmp_path / "board.json"
    output = tmp_path / "page.html"
    cli("synthesize", model, "-o", saved)
    digest = hashlib.sha256(saved.read_bytes()).hexdigest()
    figures = cli("report", model, "-o", output, "--strategy", saved, "--json").json
    assert ["Strategy", f"board.jsonSHA-256 {digest}"] in ParsedPage(output).rows
    assert figures["strategy_sha256"] == digest
    assert figures["mttf"] == {"min": 2, "max": 2}
    assert "time_unit" not in figures


@pytest.mark.parametrize(
    ("tree", "semantics", "expected"),
    [
        ("toplevel A; A lambda=0;", "nddft", "may never fail"),
        ("toplevel A; A prob=1;", "nddft", "nothing to rank"),
        (
            "toplevel T; T or G W; G csp A S; A lambda=1; S lambda=1; W shape=2 rate=3;",
            "nddft",
            "cannot hold its Weibull .* cover 2 of the 3",
        ),
        (
            "toplevel T; T pand A B; F fdep P A B; A lambda=0; B lambda=0; P lambda=1;",
            "dft",
            "1 to infinite",
        ),
    ],
)
def test_degenerate_trees(page_of, write, tree, semantics, expected):
    page = page_of(write(tree), "--semantics", semantics)
    assert re.search(expected, page.text)
    assert not re.search(r"\bnan\b", page.source)


def test_a_large_tree_says_what_it_leaves_out(page_of, write, monkeypatch):
    monkeypatch.setattr("faultbridge.jobs.review.subsystems.MAX_EFFECT_STATES", 10)
    monkeypatch.setitem(page_html._environment().globals, "limits", page_html.PageLimits(ranks=9))
    count = 12
    page = page_of(write(banks_with_different_rates(count)))
    assert f"Machine 1, and {count - 1} more like it" in page.text
    instances = [row[1:] for row in page.rows if row[0].startswith("Machine")]
    assert sorted(instances) == sorted([f"A{i}", f"G{i}", f"S{i}"] for i in range(count))
    assert "Not shown: 3 rows" in page.text  # a primary and its cold spare matter equally
    assert "Subsystems are shown instead" in page.text
    assert f"cover 12 of the {2 * count} basic events" in page.text
    assert f"Sheet {count + 1} " in page.text


def test_a_machine_with_very_long_guards_keeps_its_table(tmp_path, monkeypatch):
    monkeypatch.setattr("faultbridge.report.diagrams.machines._MAX_LABEL_LINES", 0)
    faultbridge.write_report(COLD_SPARE, tmp_path / "page.html")
    page = ParsedPage(tmp_path / "page.html")
    assert "its picture does not fit a page" in page.text
    assert ["0", "A", "T claims S", "0"] in page.rows


def test_bad_input_gets_one_line_and_nothing_is_written(cli, write, tmp_path):
    good = write("toplevel A; A lambda=1;", "tree.html")
    bad = write("toplevel T; T or A;")
    output = write("old", "old.html")
    recovery_file = write(json.dumps({"format": "faultbridge-recovery"}), "strategy.html")
    for arguments, message in [
        ((good, "-o", good), "it is an input"),
        ((good, "-o", output, "--strategy", output), "it is an input"),
        ((good, "-o", recovery_file), "it holds a recovery file"),
        ((good, "-o", tmp_path / "page.pdf"), "written as .html"),
        ((good, "-o", tmp_path / "no" / "page.html"), "folder does not exist"),
        ((bad, "-o", output), '"A"'),
    ]:
        run = cli("report", *arguments)
        assert (run.status, run.out) == (2, "")
        (line,) = run.err.splitlines()
        assert message in line
    assert output.read_text() == "old"
    assert set(tmp_path.iterdir()) == {good, bad, output, recovery_file}


def test_the_rules_come_before_the_machines_and_the_costs_are_the_reviewed_strategy_s(
    models, tmp_path
):
    tree, path = models / "spare_board.dft", tmp_path / "page.html"
    faultbridge.write_report(tree, path)
    page = ParsedPage(path).text
    assert page.index("Radio takes no spare") < page.index("Machine 1")
    assert "lowers the fault tolerance from 3" in page

    for_mission = faultbridge.synthesize(tree, time=1000)
    faultbridge.write_report(tree, path, strategy=for_mission)
    page = ParsedPage(path).text
    assert "lowers the fault tolerance" not in page
    assert "the least unreliability at 1000" in page
    assert for_mission.strategy.source in page
