"""Time and peak memory of faultbridge as a whole process, beside Storm's DFT engine's."""

import argparse
import contextlib
import csv
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import psutil

# Storm with its default settings. It logs to standard output, so its result gets a line of its own.
STORM = """
import json, sys, stormpy, stormpy.dft as dft
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
[mttf] = dft.analyze_dft(tree, stormpy.parse_property('Tmin=? [F "failed"]'))
print("\\n" + json.dumps({"mttf": mttf}))
"""
LABELS = {
    "synthesize": "synthesize",
    "analyze": "analyze --semantics dft",
    "storm": "Storm's DFT engine",
}
JOBS = list(LABELS)
COST_COLUMNS = [f"{job}_{what}" for job in JOBS for what in ("s", "mb", "status")]
RESULT_COLUMNS = ["mttf", "gain", "gap", "largest_machine", "dft_mttf", "storm_mttf"]
COLUMN_WIDTH = 18
SAME_MTTF = 1e-6

Row = dict[str, Any]  # a line of the table, by column


@dataclass(frozen=True)
class Run:
    """What one process cost, and the JSON that it printed. It is "stopped" at the cap."""

    seconds: float
    megabytes: float
    status: Literal["ok", "stopped", "failed"]
    result: dict[str, Any]

    def __str__(self) -> str:
        if self.status == "failed":
            return "failed".rjust(COLUMN_WIDTH)
        more_than = ">" if self.status == "stopped" else ""
        return f"{more_than}{self.seconds:.2f} s {self.megabytes:5.0f} MB".rjust(COLUMN_WIDTH)


class Watch(threading.Thread):
    """Samples the memory of a process and its descendants, and kills it at the deadline."""

    def __init__(self, pid: int, deadline: float) -> None:
        super().__init__(daemon=True)
        self.process = psutil.Process(pid)
        self.deadline = deadline
        self.finished = threading.Event()
        self.peak_bytes = 0

    def run(self) -> None:
        while not self.finished.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = [self.process, *self.process.children(recursive=True)]
                resident = sum(member.memory_info().rss for member in family)
                self.peak_bytes = max(self.peak_bytes, resident)
                if time.perf_counter() > self.deadline:
                    self.process.kill()


def measure(arguments: list[str], cap: float) -> Run:
    """Run Python with these arguments, for at most `cap` seconds."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        command = [sys.executable, *arguments]
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        watch = Watch(process.pid, start + cap)
        watch.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        watch.finished.set()
        # The samples can miss a short peak, which the kernel knows for the largest process.
        megabytes = max(watch.peak_bytes / 2**20, usage.ru_maxrss / 2**10)
        if process.returncode:
            return Run(seconds, megabytes, "stopped" if seconds > cap else "failed", {})
        output.seek(0)
        return Run(seconds, megabytes, "ok", json.loads(output.read().splitlines()[-1]))


def run_tree(path: Path, jobs: list[str], cap: float, factor: float | None) -> dict[str, Run]:
    """The jobs on one tree, one after the other, so that each has the machine to itself."""
    runs = {}
    for job in jobs:
        if job != "storm":
            runs[job] = measure(
                ["-m", "faultbridge", *LABELS[job].split(), str(path), "--json"], cap
            )
    if "storm" in jobs:
        if factor and "analyze" in runs:
            cap = min(cap, factor * runs["analyze"].seconds)
        runs["storm"] = measure(["-c", STORM, str(path)], cap)
    return runs


def row_of(name: str, runs: dict[str, Run]) -> Row:
    """A line of the table."""
    row: Row = {"tree": name}
    for job, run in runs.items():
        row[f"{job}_s"] = round(run.seconds, 3)
        row[f"{job}_mb"] = round(run.megabytes)
        row[f"{job}_status"] = run.status
    results = {job: run.result for job, run in runs.items()}
    if results.get("synthesize"):
        row |= synthesis_columns(results["synthesize"])
    if "mttf" in results.get("analyze", ()):
        row["dft_mttf"] = float(results["analyze"]["mttf"]["min"])
    if results.get("storm"):
        row["storm_mttf"] = results["storm"]["mttf"]
    return row


def synthesis_columns(result: dict[str, Any]) -> Row:
    """What a strategy gains over the fixed order, and how far it is from the bound."""
    mttf = float(result["mttf"])
    fixed_order = float(result["mttf_fixed_order"])
    bound = float(result["mttf_upper_bound"])
    return {
        "mttf": mttf,
        "largest_machine": result["largest_machine"],
        "gain": 0 if mttf == fixed_order else mttf / (fixed_order or 1) - 1,
        "gap": 0 if mttf == bound else 1 - mttf / bound,
    }


def cost_summary(rows: list[Row], job: str) -> str:
    """How many trees a job finished, and at what cost."""
    done = [row for row in rows if row[f"{job}_status"] == "ok"]
    line = f"{job}: {len(done)} of {len(rows)} finished"
    if not done:
        return line
    total = sum(row[f"{job}_s"] for row in done)
    slowest = max(done, key=lambda row: row[f"{job}_s"])
    peak = max(row[f"{job}_mb"] for row in done)
    slowest_text = f"{slowest[f'{job}_s']:.1f} s ({slowest['tree']})"
    return f"{line}, in {total:.0f} s; slowest {slowest_text}; peak {peak} MB"


def gap_summary(rows: list[Row]) -> list[str]:
    """How many strategies are close to their bound."""
    gaps = [row["gap"] for row in rows if "gap" in row]
    if not gaps:
        return []
    close = sum(gap <= 1e-2 for gap in gaps)
    very_close = sum(gap <= 1e-4 for gap in gaps)
    return [f"within 1 % of the bound: {close}; within 0.01 %: {very_close}"]


def storm_summary(rows: list[Row]) -> list[str]:
    """How `analyze` compares with Storm, in time and in its result."""
    both = [r for r in rows if "dft_mttf" in r and r.get("storm_status") in ("ok", "stopped")]
    if not both:
        return []
    much_faster = sum(row["storm_s"] >= 10 * row["analyze_s"] for row in both)
    lag, lagging_tree = max((row["analyze_s"] - row["storm_s"], row["tree"]) for row in both)
    differing = [row["tree"] for row in both if storm_differs(row)]
    return [
        f"analyze is at least 10 times faster than Storm on {much_faster} of {len(both)}",
        f"analyze takes at most {lag:.2f} s longer than Storm ({lagging_tree})",
        f"Storm's MTTF differs on {len(differing)}",
        *(f"  {name}" for name in differing),
    ]


def storm_differs(row: Row) -> bool:
    """Whether Storm finished with another MTTF than ours."""
    ours = row["dft_mttf"]
    return bool(abs(row.get("storm_mttf", ours) - ours) > SAME_MTTF * ours)


def plot(rows: list[Row], jobs: list[str], path: Path) -> None:
    """For each job, how many trees it finishes within a time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for job in jobs:
        times = sorted(row[f"{job}_s"] for row in rows if row[f"{job}_status"] == "ok")
        label = f"{LABELS[job]} ({len(times)} of {len(rows)})"
        axes.step(times, range(1, len(times) + 1), where="post", label=label)
    axes.set(xscale="log", xlabel="seconds for one tree, whole process")
    axes.set(ylabel="trees finished", ylim=(0, len(rows) * 1.05))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    add = parser.add_argument
    add("folders", type=Path, nargs="+", metavar="FOLDER", help="folders of .dft files, or files")
    add("-o", "--output", type=Path, default="build/benchmark", help="for the table and the plot")
    add("--jobs", nargs="+", choices=JOBS, default=JOBS, help="what to run")
    add("--cap", type=float, default=60, help="seconds after which a run is stopped")
    add("--factor", type=float, help="stop Storm sooner: at this multiple of the time of analyze")
    return parser


def trees_in(folders: list[Path]) -> list[Path]:
    paths = []
    for folder in folders:
        paths += sorted(folder.rglob("*.dft")) if folder.is_dir() else [folder]
    return [path for path in paths if path.is_file()]


def run_all(trees: list[Path], jobs: list[str], arguments: argparse.Namespace) -> list[Row]:
    """Print and save each row as soon as it is measured."""
    width = max(len(tree.name) for tree in trees)
    print("tree".ljust(width), *(job.rjust(COLUMN_WIDTH) for job in jobs))
    rows = []
    with open(arguments.output / "benchmark.tsv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, ["tree", *COST_COLUMNS, *RESULT_COLUMNS], delimiter="\t")
        writer.writeheader()
        for tree in trees:
            runs = run_tree(tree, jobs, arguments.cap, arguments.factor)
            rows.append(row_of(tree.name, runs))
            writer.writerow(rows[-1])
            file.flush()
            print(tree.name.ljust(width), *runs.values(), flush=True)
    return rows


def main() -> None:
    """Print a row for each tree and the totals; save the table and the plot."""
    parser = argument_parser()
    arguments = parser.parse_args()
    trees = trees_in(arguments.folders)
    if not trees:
        parser.error("no .dft file found")
    jobs = [job for job in JOBS if job in arguments.jobs]
    arguments.output.mkdir(parents=True, exist_ok=True)
    rows = run_all(trees, jobs, arguments)
    plot(rows, jobs, arguments.output / "benchmark.png")
    totals = [*(cost_summary(rows, job) for job in jobs), *gap_summary(rows), *storm_summary(rows)]
    print("", *totals, f"The table and the plot are in {arguments.output}", sep="\n")


if __name__ == "__main__":
    main()
