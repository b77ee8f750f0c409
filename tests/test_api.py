"""The public API, used as Python programs use it."""

import inspect
import io
import json
import math
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support.schedulers import solved_by_storm

import faultbridge
from faultbridge import InputError, Options

ROOT = Path(__file__).parent.parent

# Two phases of rate 1: the MTTF is 2, and the unreliability at t is 1 - (1 + t) exp(-t).
COLD_SPARE = "toplevel T; T csp A S; A lambda=1; S lambda=1;"
AS_JSON = {
    "toplevel": "0",
    "nodes": [
        {"data": {"id": "0", "name": "T", "type": "spare", "children": ["1", "2"]}},
        {"data": {"id": "1", "name": "A", "type": "be", "rate": 1, "dorm": 0}},
        {"data": {"id": "2", "name": "S", "type": "be", "rate": 1, "dorm": 0}},
    ],
}


def unreliability(time):
    return 1 - (1 + time) * math.exp(-time)


@pytest.mark.parametrize(
    "model",
    [
        COLD_SPARE,
        COLD_SPARE.replace("; ", ";\r\n"),
        COLD_SPARE.encode("utf-16"),
        io.StringIO(COLD_SPARE),
        io.BytesIO(COLD_SPARE.encode()),
        AS_JSON,
        json.dumps(AS_JSON),
    ],
    ids=["text", "lines", "bytes", "text file", "binary file", "dictionary", "JSON"],
)
def test_a_model_in_any_form(model):
    assert faultbridge.analyze(model).mttf.max == pytest.approx(2)


def test_a_file_whose_name_looks_like_a_model_is_still_read(write):
    assert faultbridge.analyze(str(write(COLD_SPARE, "a;b.dft"))).mttf.max == pytest.approx(2)


def test_results_go_into_the_next_call(tmp_path):
    smaller = faultbridge.rewrite(COLD_SPARE)
    assert faultbridge.analyze(smaller).mttf.max == pytest.approx(2)
    best = faultbridge.synthesize(COLD_SPARE, tmp_path / "best.json")
    text = (tmp_path / "best.json").read_text()
    for strategy in (best, best.strategy, text, json.loads(text), faultbridge.minimize(best)):
        assert faultbridge.analyze(COLD_SPARE, strategy=strategy).mttf.max == pytest.approx(2)
        assert faultbridge.codegen(strategy).strategy == best.strategy
    faultbridge.export(best.strategy, tmp_path / "best.dot")
    assert "digraph" in (tmp_path / "best.dot").read_text()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (None, "not as NoneType"),
        (3, "not as int"),
        ({"nodes": {1, 2}}, "has to be JSON"),
        ("missing.dft", "missing.dft: cannot read it"),
        ("toplevel T;\nT and A;", "<text>:2:7"),
    ],
)
def test_what_is_no_model_is_an_input_error(model, words):
    with pytest.raises(InputError, match=words):
        faultbridge.analyze(model)


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (1.0, [1]),
        (0, [0]),
        (np.float64(2), [2]),
        (np.linspace(1, 2, 3), [1, 1.5, 2]),
        (range(1, 3), [1, 2]),
        ("90 min", [1.5]),
        ([timedelta(hours=2), "0.125d"], [2, 3]),
    ],
)
def test_times_in_any_form(times, hours):
    result = faultbridge.analyze(COLD_SPARE, times=times, options=Options(time_unit="hours"))
    assert [time for time, _ in result.unreliability] == hours
    expected = [unreliability(time) for time in hours]
    assert [value.max for _, value in result.unreliability] == pytest.approx(expected)


def every_result(tree, folder):
    """A result of each public function."""
    folder.mkdir()
    best = faultbridge.synthesize(tree)
    table = faultbridge.sweep(tree, folder / "sweep.csv")
    faultbridge.plot_sweep(table, folder / "sweep.svg")
    return [
        best,
        table,
        faultbridge.analyze(tree, times=1.0),
        faultbridge.analyze("param x; toplevel A; A lambda=x;"),
        faultbridge.check(tree),
        faultbridge.codegen(best),
        faultbridge.crosscheck(tree),
        faultbridge.examples(),
        faultbridge.explain(tree, best),
        faultbridge.export(tree, folder / "tree.jani"),
        faultbridge.readback(tree, solved_by_storm(folder / "tree.jani").scheduler),
        faultbridge.failure_effects(tree, explain=True),
        faultbridge.fmea(tree),
        faultbridge.minimize(best, model=tree),
        faultbridge.replay(tree, ["A"]),
        faultbridge.rewrite(tree),
        faultbridge.simulate(tree, runs=10, times=1.0),
        faultbridge.write_report(tree, folder / "page.html"),
    ]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """They come from a thread, and have a name that is markup and steers a terminal."""
    tree = COLD_SPARE.replace(" S", ' "<script>\u202e"')
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(every_result, tree, tmp_path_factory.mktemp("api") / "out").result()


def test_every_result_has_a_public_type_and_can_be_pickled(results):
    public = [getattr(faultbridge, name) for name in faultbridge.__all__]
    result_types = {each for each in public if hasattr(each, "_repr_html_")}
    assert {type(result) for result in results} == result_types
    for result in results:
        assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_every_result_prints_as_a_short_table(results):
    for result in results:
        lines = repr(result).splitlines()
        assert lines[0] == type(result).__name__
        assert all(line.isprintable() and len(line) < 200 for line in lines)
        assert 1 < len(lines) < 60


def test_in_a_notebook_a_name_is_no_markup(results):
    for result in results:
        html = result._repr_html_()
        tags = {each.tag for each in ElementTree.fromstring(html.replace("<br>", "")).iter()}
        assert tags <= {"table", "caption", "tr", "th", "td"}
        assert "\u202e" not in html
    assert any("&lt;script&gt;" in result._repr_html_() for result in results)


def test_a_long_result_is_cut_short():
    names = [f"E{number}" for number in range(60)]
    tree = f"toplevel T; T and {' '.join(names)};" + "".join(f"{n} lambda=1;" for n in names)
    result = faultbridge.replay(tree, names)
    assert "… and 52 more" in repr(result)
    assert "… and 10 more" in result._repr_html_()


def mttf_at(rate):
    return faultbridge.analyze(f"toplevel T; T csp A S; A lambda={rate}; S lambda={rate};").mttf.max


def test_calls_from_several_threads_at_once():
    rates = range(1, 9)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(mttf_at, rates)) == pytest.approx([2 / rate for rate in rates])


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_calls_from_a_multiprocessing_pool(method, tmp_path):
    program = tmp_path / "program.py"
    program.write_text(f"""
import multiprocessing, faultbridge

def solve(rate):
    tree = f"toplevel A; A lambda={{rate}};"
    return faultbridge.analyze(tree), faultbridge.sweep(tree, f"{{rate}}.csv")

if __name__ == "__main__":
    with multiprocessing.get_context("{method}").Pool(1) as pool:
        for analysis, table in pool.map(solve, [2, 4]):
            print(analysis.mttf, table.rows[0].measures["mttf"])
        try:
            pool.apply(solve, [-1])
        except faultbridge.InputError as error:
            print(error.place.line)
""")
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["0.5", "0.5", "0.25", "0.25", "1"], "")


def test_the_version_is_the_same_everywhere(cli):
    cited = re.search(r"(?m)^version: (.*)", (ROOT / "CITATION.cff").read_text("utf-8"))[1]
    assert faultbridge.__version__ == cited
    assert cli("--version").out == f"faultbridge {cited}\n"


def test_the_reference_describes_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    for name in faultbridge.__all__:
        member = getattr(faultbridge, name)
        lines = [line for line in reference.splitlines() if re.match(rf"\| `{name}\b", line)]
        assert len(lines) == 1, name
        words = re.findall(r"\w+", lines[0])
        assert [each for each in public_parameters(member) if each not in words] == [], name


def public_parameters(member):
    if isinstance(member, type) and issubclass(member, Exception):
        return []
    return [name for name in inspect.signature(member).parameters if not name.startswith("_")]
