"""Sweeps: grids, rows, changes of strategy, the table and the plot."""

import csv
import os
import signal
import threading
from fractions import Fraction as F
from xml.etree import ElementTree

import pytest

from faultbridge.jobs.options import Options
from faultbridge.jobs.sweep import changes, work
from faultbridge.jobs.sweep.grid import axis
from faultbridge.jobs.sweep.run import Row, SweepResult, sweep
from faultbridge.report.sweep_plot import plot_sweep
from faultbridge.runtime.errors import InputError, LimitError

SINGLE = "param x; toplevel A; A lambda=x;"
# The gate should first take the spare that ages faster while it waits: S ages at x, R at y.
CHOICE = (
    "param x; param y; toplevel T; T wsp A S R; A lambda=1; S lambda=1 dorm=x; R lambda=1 dorm=y;"
)


def best_mttf(x, y):
    """The primary, a second life if a spare is left, and a third if both are and the other one then waits it out."""
    both = 1 / (1 + x + y)
    return 1 + (1 / (1 + x) + 1 / (1 + y) - both) + both / (1 + min(x, y))


def cells(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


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
    assert axis("x", text) == tuple(map(F, values))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--grid", "x=1:2"], "a range is FROM:TO:COUNT"),
        (["--grid", "x=0:1:0.1"], "a count of values"),
        (["--grid", "x=0:1:3:log"], "positive ends"),
        (["--grid", "x=1,,2"], "is not a number"),
        (["--grid", "x=1e999"], "between 1e-100 and 1e100"),
        (["--grid", "x=1:2:1000", "--grid", "y=1:2:1000"], "not 1,000,000"),
        (["--grid", "x=1", "--set", "x=1"], "both --set and --grid"),
        (["--jobs", "0"], "at least 1"),
        (["--plot", "plot.pdf"], ".png or .svg"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(cli, write, out, flags, message):
    run = cli("sweep", write(SINGLE), "-o", out, *flags)
    assert run.status == 2 and message in run.err and not out.exists()


def test_the_strategy_changes_after_a_tie_and_not_at_it(write, out, monkeypatch):
    rows = sweep(write(CHOICE), out, grid={"x": "1:3:3", "y": [2, 2.5]}).rows
    points = [(row.parameters["x"], row.parameters["y"]) for row in rows]
    assert [row.measures["mttf"] for row in rows] == pytest.approx(
        [best_mttf(*point) for point in points]
    )
    assert [row.strategy_changes for row in rows] == [(), (), (), (), ("x",), ("x",)]
    assert [row["strategy_changes"] for row in cells(out)] == ["", "", "", "", "x", "x"]
    monkeypatch.setattr(work, "load_tree", None)  # nothing is computed again, not even a comparison
    assert sweep(write(CHOICE), out, grid={"x": "1:3:3", "y": [2, 2.5]}) == SweepResult(rows, 6, ())


def test_a_failed_comparison_is_marked_and_made_up_for(write, out, monkeypatch):
    arguments = {"grid": {"y": [1, 3]}, "options": Options(parameters={"x": 2})}
    with monkeypatch.context() as patch:
        patch.setattr(changes, "Pipeline", lambda *_: os._exit(1))
        first = sweep(write(CHOICE), out, **arguments)
    assert (
        first.rows[1].strategy_changes == ("y?",) and "could not be compared" in first.warnings[0]
    )
    second = sweep(write(CHOICE), out, **arguments)
    assert (second.reused, second.rows[1].strategy_changes) == (2, ("y",))


def test_under_dft_it_analyses(cli, write, out):
    """If X comes first, the order of A and B decides between the end and waiting for W."""
    tree = write(
        "param x; toplevel T; T or P W; P pand A B; D fdep X A B; X lambda=x; A lambda=0; B lambda=0; W lambda=1;"
    )
    (row,) = cli("sweep", tree, "-o", out, "--grid", "x=3", "--semantics", "dft", "--json").json[
        "rows"
    ]
    assert (row["parameters"], row["mttf_min"], row["mttf_max"], row["error"]) == (
        {"x": 3},
        0.25,
        1,
        None,
    )


def test_failing_jobs_give_rows_and_are_tried_again(write, tmp_path, out, monkeypatch):
    for name in ("crash", "fine", "good"):
        write("toplevel A; A lambda=4;", f"{name}.dft")
    write("toplevel A;", "bad.dft")
    write('{"format": "faultbridge-recovery", "version": 1, "automata": []}', "strategy.json")
    load = work.load_tree

    def troubled(source, options):
        if source.name.endswith("crash.dft"):
            os.kill(os.getpid(), signal.SIGKILL)
        return load(source, options)

    with monkeypatch.context() as patch:
        patch.setattr(work, "load_tree", troubled)
        result = sweep([tmp_path, tmp_path / "gone.dft"], out)
    errors = [row["error"] for row in cells(out)]
    assert "not declared" in errors[0] and "killed" in errors[1] and "cannot read it" in errors[4]
    assert errors[2:4] == ["", ""] and result.warnings == (
        "3 of 5 jobs failed; see the column error",
    )
    again = sweep(tmp_path, out)
    assert again.reused == 2 and [row.measures.get("mttf") for row in again.rows] == [
        None,
        0.25,
        0.25,
        0.25,
    ]


def test_the_limit_holds_for_each_job(write, out, monkeypatch):
    monkeypatch.setattr(work, "load_tree", lambda *_: threading.Event().wait())
    with pytest.raises(LimitError, match="every job failed"):
        sweep(write(SINGLE), out, grid={"x": [1, 2]}, jobs=1, options=Options(timeout=0.01))
    assert ["time limit" in row["error"] for row in cells(out)] == [True, True]


def test_names_stay_text(write, tmp_path, out, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {
        "=1+1": "'=1+1",
        "007": "'007",
        "a;@b\nc": "a;'@b\\nc",
        "Mar-1": "'Mar-1",
        "größe.dft": "größe.dft",
    }
    paths = [write("toplevel A; A lambda=1;", name).name for name in names]
    sweep(paths, out)
    assert [row["model"] for row in cells(out)] == list(names.values())
    assert sweep(paths, out).reused == len(names)


@pytest.mark.parametrize(
    "change",
    [
        lambda path, out: path.write_text(SINGLE.replace("=x", "=x*1")),
        lambda path, out: out.write_bytes(out.read_bytes().replace(b",0.25,", b",0.3,", 1)),
        lambda path, out: Options(dormancy=1),
    ],
    ids=["file", "table", "options"],
)
def test_rows_that_no_longer_fit_are_set_aside(write, out, change):
    path = write(SINGLE)
    sweep(path, out, grid={"x": [4]})
    options = change(path, out)
    before = out.read_bytes()
    result = sweep(
        path, out, grid={"x": [4]}, options=options if isinstance(options, Options) else None
    )
    assert (
        result.reused == 0
        and result.rows[0].measures["mttf"] == 0.25
        and "out.csv.1.bak" in result.warnings[0]
    )
    assert out.with_name("out.csv.1.bak").read_bytes() == before


def test_a_table_that_was_saved_again_or_cut_off_is_resumed(write, out):
    arguments = {"models": write(SINGLE), "output": out, "grid": {"x": [1, 2]}}
    sweep(**arguments)
    whole = out.read_bytes()
    resaved = (
        whole.decode("utf-8-sig")
        .replace(",1.0,", ",1,")
        .replace(",", ";")
        .rstrip()
        .encode("utf-16")
    )
    for data, reused in ((resaved, 2), (whole[:-9], 1)):
        out.write_bytes(data)
        result = sweep(**arguments)
        assert (result.reused, result.warnings, out.read_bytes()) == (reused, (), whole)


def test_another_table_is_left_alone(write):
    other = write("model,mttf\na,1\n", "mine.csv")
    with pytest.raises(InputError, match="is not a sweep's table"):
        sweep(write(SINGLE), other, grid={"x": [1]})
    assert other.read_text() == "model,mttf\na,1\n"


@pytest.mark.parametrize(
    "points",
    [
        [{}] * 4,
        [{"x": F(x)} for x in (1, 2, 3, 4)],
        [{"x": F(x), "y": F(y)} for x in (1, 2) for y in (1, 99)],
    ],
)
def test_plots_mark_changes_errors_and_infinity(tmp_path, points):
    outcomes = [
        {"measures": {"mttf": 1.0}},
        {"error": "bad"},
        {"measures": {"mttf": 99.0}, "strategy_changes": ("x",)},
    ]
    outcomes.append({"measures": {"mttf": float("inf")}})
    rows = tuple(Row("$\\a<b>$.dft", point, **outcome) for point, outcome in zip(points, outcomes))
    plot_sweep(SweepResult(rows, 0, ()), path := tmp_path / "plot.svg")
    text = path.read_text()
    assert (
        ElementTree.fromstring(text).tag.endswith("svg")
        and "the job failed" in text
        and "infinite" in text
    )
    assert ("the best strategy changes" in text) == bool(points[0])


def test_the_command_lists_rows_and_draws(cli, write, out):
    run = cli(
        "sweep", write(SINGLE), "-o", out, "--grid", "x=2,8", "--plot", out.with_suffix(".png")
    )
    assert [line.split()[1:3] for line in run.out.splitlines()[1:3]] == [
        ["2", "0.5"],
        ["8", "0.125"],
    ]
    assert out.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
