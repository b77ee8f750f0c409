"""Sweeps: grids, models, rows, changes of strategy, the table and the plot."""

import csv
import io
import math
import threading
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep import changes, work
from faultbridge.jobs.sweep.grid import axis
from faultbridge.jobs.sweep.result import SweepResult, SweepRow
from faultbridge.jobs.sweep.run import sweep
from faultbridge.report.sweep_plot import plot_sweep
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, LimitError

# test_sweep_processes.py has the tests that need worker processes.
pytestmark = pytest.mark.usefixtures("in_process")

SINGLE = "param x; toplevel A; A lambda=x;"
# The gate should first take the spare that ages faster while it waits: S ages at x, R at y.
CHOICE = """param x; param y; toplevel T; T wsp A S R;
    A lambda=1; S lambda=1 dorm=x; R lambda=1 dorm=y;"""


def best_mttf_of_choice(x, y):
    """The primary lives first, then a spare if one is left, then the other if it has lasted."""
    both_left = 1 / (1 + x + y)
    one_or_both_left = 1 / (1 + x) + 1 / (1 + y) - both_left
    other_lasts = 1 / (1 + min(x, y))
    return 1 + one_or_both_left + both_left * other_lasts


def one_event(rate):
    return f"toplevel A; A lambda={rate};"


def column(path, title):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [row.get(title) for row in csv.DictReader(file)]


def mttfs(result):
    return [row.measures.get("mttf") for row in result.rows]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2, 0.1,2.0", ["0.1", "2"]),
        ("0.1:0.4:4", ["0.1", "0.2", "0.3", "0.4"]),
        ("1:0:4", ["0", "0.333333333333", "0.666666666667", "1"]),
        ("1e-3:1:4:log", ["0.001", "0.01", "0.1", "1"]),
        ("1:2:3:log", ["1", "1.41421356237", "2"]),
    ],
)
def test_grid_values_are_exact_decimals(text, values):
    assert axis("x", text) == tuple(map(Fraction, values))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--grid x=1:2", "a range is FROM:TO:COUNT"),
        ("--grid x=1:2:3:lin", "a range is FROM:TO:COUNT"),
        ("--grid x=0:1:0.1", "a count of values"),
        ("--grid x=0:1:3:log", "positive ends"),
        ("--grid x=1,,2", "is not a number"),
        ("--grid x=500FIT", "--time-unit"),
        ("--grid x=1e999", "between 1e-100 and 1e100"),
        ("--grid x=1:2:1000 --grid y=1:2:1000", "not 1,000,000"),
        ("--grid x=1 --set x=1", "both --set and --grid"),
        ("--jobs 0", "at least 1"),
        ("--plot plot.pdf", ".png or .svg"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(cli, write, out, flags, message):
    run = cli("sweep", write(SINGLE), "-o", out, *flags.split())
    assert run.status == 2
    assert message in run.err
    assert not out.exists()


def test_the_strategy_changes_after_a_tie_and_not_at_it(out, monkeypatch):
    grid = {"x": "1:3:3", "y": [2, 2.5]}
    result = sweep(CHOICE, out, grid=grid)
    expected = [best_mttf_of_choice(**row.parameters) for row in result.rows]
    assert mttfs(result) == pytest.approx(expected)
    assert [row.strategy_changes for row in result.rows] == [(), (), (), (), ("x",), ("x",)]
    assert column(out, "strategy_changes") == ["", "", "", "", "x", "x"]

    monkeypatch.setattr(work, "_tree_of", None)  # nothing is computed again, not even a comparison
    assert sweep(CHOICE, out, grid=grid) == SweepResult(result.rows, reused=6, warnings=())


def test_a_failed_comparison_is_marked_and_made_up_for(out, monkeypatch):
    def give_up(*_):
        raise LimitError("out of time")

    arguments = {"grid": {"y": [1, 3]}, "options": Options(parameters={"x": 2})}
    with monkeypatch.context() as patch:
        patch.setattr(changes, "attains", give_up)
        first = sweep(CHOICE, out, **arguments)
    assert first.rows[1].strategy_changes == ("y?",)
    assert "could not be compared" in first.warnings[0]

    second = sweep(CHOICE, out, **arguments)
    assert second.reused == 2
    assert second.rows[1].strategy_changes == ("y",)


def test_under_dft_it_analyses(cli, write, out):
    """If X comes first, the order of A and B decides between the end and waiting for W."""
    tree = write(
        """param x; toplevel T; T or P W; P pand A B; D fdep X A B;
        X lambda=x; A lambda=0; B lambda=0; W lambda=1;"""
    )
    run = cli("sweep", tree, "-o", out, "--grid", "x=3", "--semantics", "dft", "--json")
    (row,) = run.json["rows"]
    assert row["parameters"] == {"x": 3}
    assert (row["mttf_min"], row["mttf_max"]) == (0.25, 1)
    assert row["error"] is None


def test_without_workers_the_jobs_run_in_the_calling_thread(out, monkeypatch):
    threads = []
    tree_of = work._tree_of

    def watched(job):
        threads.append(threading.current_thread())
        return tree_of(job)

    monkeypatch.setattr(work, "_tree_of", watched)
    sweep(SINGLE, out, grid={"x": [1, 2]}, jobs=2)
    assert threads == [threading.current_thread()] * 2


def test_models_in_every_form_get_distinct_names(write, out):
    path = write(one_event(1))
    event = {"id": "0", "name": "A", "type": "be", "rate": "10", "dorm": "1"}
    parsed_json = {"toplevel": "0", "nodes": [{"data": event}]}
    with open(write(one_event(8), "open.dft")) as file:
        models = [path, one_event(2), one_event(4).encode(), str(path), file, parsed_json]
        result = sweep(iter([*models, "toplevel A;"]), out)
    names = [str(path), "<text>", "<text> (2)", file.name, "<dictionary>", "<text> (3)"]
    assert [row.model for row in result.rows] == names
    assert mttfs(result) == [1, 1 / 2, 1 / 4, 1 / 8, 1 / 10, None]
    assert result.rows[-1].error.startswith("<text> (3):")


def test_an_open_file_is_one_model_and_not_a_list_of_lines(out):
    assert mttfs(sweep(io.StringIO("toplevel A;\nA lambda=2;\n"), out)) == [0.5]


def test_failing_jobs_give_rows_and_are_tried_again(write, tmp_path, out):
    write("toplevel A;", "bad.dft")
    write(one_event(4), "good.dft")
    write(one_event(1), ".hidden.dft")
    write('{"format": "faultbridge-recovery", "version": 1, "automata": []}', "strategy.json")
    slim = write("system Lamp end Lamp;", "lamp.slim")
    late = tmp_path / "late.txt"
    result = sweep([tmp_path, slim, late], out)
    undeclared, no_error, not_a_tree, missing = column(out, "error")
    assert "not declared" in undeclared
    assert no_error == ""
    assert "this is a SLIM model" in not_a_tree
    assert "cannot read it" in missing
    assert result.warnings == ("3 of 4 jobs failed; see the column error",)

    late.write_text(one_event(2))
    again = sweep([tmp_path, late], out)
    assert again.reused == 1
    assert mttfs(again) == [None, 0.25, 0.5]


@pytest.mark.parametrize("unit", [None, "h"])
def test_the_time_unit_has_a_column_only_if_there_is_one(out, unit):
    options = Options(time_unit=unit)
    result = sweep(one_event(4), out, options=options)
    assert result.time_unit == result.to_json().get("time_unit") == unit
    assert column(out, "time_unit") == [unit]
    assert (b"time_unit" in out.read_bytes()) == (unit is not None)
    assert sweep(one_event(4), out, options=options).reused == 1
    assert sweep(one_event(4), out, options=Options(time_unit="d")).reused == 0


def test_values_may_have_units(out):
    """Two events in an or, at 500 failures in 1e9 hours and at 500 or 1,500."""
    text = "param x; param y; toplevel T; T or A B; A lambda=x; B lambda=y;"
    options = Options(parameters={"x": "500FIT"}, time_unit="h")
    result = sweep(text, out, grid={"y": "500FIT:1500FIT:2"}, options=options)
    assert mttfs(result) == pytest.approx([1e9 / 1000, 1e9 / 2000])


def test_names_stay_text(write, tmp_path, out, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cell_of_name = {
        "=1+1": "'=1+1",
        "007": "'007",
        "a;@b\nc": "a;'@b\\nc",
        "Mar-1": "'Mar-1",
        "größe.dft": "größe.dft",
    }
    for name in cell_of_name:
        write(one_event(1), name)
    sweep(list(cell_of_name), out)
    assert column(out, "model") == list(cell_of_name.values())
    assert sweep(list(cell_of_name), out).reused == len(cell_of_name)


@pytest.mark.parametrize("changed", ["model", "table", "options"])
def test_rows_that_no_longer_fit_are_set_aside(write, out, changed):
    path = write(SINGLE)
    sweep(path, out, grid={"x": [4]})
    if changed == "model":
        path.write_text(SINGLE.replace("=x", "=x*1"))
    if changed == "table":
        out.write_bytes(out.read_bytes().replace(b",0.25,", b",0.3,", 1))
    options = Options(dormancy=1) if changed == "options" else Options()
    earlier_table = out.read_bytes()

    result = sweep(path, out, grid={"x": [4]}, options=options)
    assert result.reused == 0
    assert mttfs(result) == [0.25]
    assert "out.csv.1.bak" in result.warnings[0]
    assert out.with_name("out.csv.1.bak").read_bytes() == earlier_table


def saved_by_a_spreadsheet(table):
    """With another spelling of numbers, another delimiter and encoding, and no last line end."""
    text = table.decode("utf-8-sig").replace(",1.0,", ",1,").replace(",", ";")
    return text.rstrip().encode("utf-16")


def cut_off(table):
    return table[:-9]


@pytest.mark.parametrize(("change", "reused"), [(saved_by_a_spreadsheet, 2), (cut_off, 1)])
def test_a_table_that_was_saved_again_or_cut_off_is_resumed(out, change, reused):
    sweep(SINGLE, out, grid={"x": [1, 2]})
    table = out.read_bytes()
    out.write_bytes(change(table))
    result = sweep(SINGLE, out, grid={"x": [1, 2]})
    assert result.reused == reused
    assert result.warnings == ()
    assert out.read_bytes() == table


@pytest.mark.parametrize("name", ["table", "table.dft", "table.json", "table.html"])
def test_a_table_is_resumed_under_any_name_even_among_the_models(write, tmp_path, name):
    write(one_event(2))
    sweep(tmp_path, tmp_path / name)
    again = sweep(tmp_path, tmp_path / name)
    assert again.reused == 1
    assert mttfs(again) == [0.5]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("mine.csv", "model,mttf\na,1\n", "is not a sweep's table"),
        ("other.dft", one_event(1), "it holds a fault tree"),
        ("page.html", "<p>Review</p>", "it holds an HTML page"),
    ],
)
def test_another_file_is_left_alone(write, name, content, message):
    other = write(content, name)
    with pytest.raises(InputError, match=message):
        sweep(one_event(2), other)
    assert other.read_text() == content


@pytest.mark.parametrize("given_as", ["file", "folder"])
def test_the_table_may_not_be_an_input(write, tmp_path, given_as):
    write(one_event(1), "a.dft")
    unfinished = write("\n", "b.dft")
    with pytest.raises(InputError, match="it is an input"):
        sweep(unfinished if given_as == "file" else tmp_path, unfinished)
    assert unfinished.read_text() == "\n"


def test_two_sweeps_of_one_program_cannot_write_the_same_table(out):
    refusals = []

    def sweep_meanwhile(_step):
        progress.listener.set(None)
        with pytest.raises(InputError, match="another sweep is writing it") as refusal:
            sweep(one_event(2), out)
        refusals.append(refusal)

    token = progress.listener.set(sweep_meanwhile)
    try:
        assert mttfs(sweep(one_event(4), out)) == [0.25]
    finally:
        progress.listener.reset(token)
    assert refusals


@pytest.mark.parametrize(
    "points",
    [
        [{}, {}, {}, {}],
        [{"x": 1}, {"x": 2}, {"x": 3}, {"x": 4}],
        [{"x": 1, "y": 1}, {"x": 1, "y": 99}, {"x": 2, "y": 1}, {"x": 2, "y": 99}],
    ],
    ids=["dots", "curves", "map"],
)
def test_plots_mark_changes_errors_and_infinity(tmp_path, points):
    name = "$\\a<b>$.dft"
    rows = (
        SweepRow(name, points[0], {"mttf": 1.0}),
        SweepRow(name, points[1], error="bad"),
        SweepRow(name, points[2], {"mttf": 99.0}, strategy_changes=("x",)),
        SweepRow(name, points[3], {"mttf": math.inf}),
    )
    path = tmp_path / "plot.svg"
    plot_sweep(SweepResult(rows, reused=0, warnings=()), path)
    text = path.read_text()
    assert ElementTree.fromstring(text).tag.endswith("svg")
    assert "the job failed" in text
    assert "infinite" in text
    assert ("the best strategy changes" in text) == bool(points[0])


def test_the_command_lists_rows_and_draws(cli, write, out):
    plot = out.with_suffix(".png")
    run = cli("sweep", write(SINGLE), "-o", out, "--grid", "x=2,8", "--plot", plot)
    _titles, first, second, *_ = run.out.splitlines()
    assert first.split()[1:3] == ["2", "0.5"]
    assert second.split()[1:3] == ["8", "0.125"]
    assert plot.read_bytes().startswith(b"\x89PNG")
