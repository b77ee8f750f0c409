"""Whole-process time and peak memory of faultbridge, beside Storm's DFT engine with its default settings."""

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

import psutil

STORM = """
import json, sys, stormpy, stormpy.dft as dft
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
print("\\n" + json.dumps({"mttf": dft.analyze_dft(tree, stormpy.parse_property('Tmin=? [F "failed"]'))[0]}))
"""
JOBS = ("synthesize", "analyze", "storm")
COLUMNS = ["tree", *(f"{job}_{what}" for job in JOBS for what in ("s", "mb", "status"))]
COLUMNS += ["mttf", "gain", "gap", "largest_machine", "dft_mttf", "storm_mttf"]


@dataclass(frozen=True)
class Run:
    """`status` is "ok", "stopped" at the cap, or "failed"."""

    seconds: float
    megabytes: float
    status: str
    result: dict

    def __str__(self) -> str:
        if self.status == "failed":
            return "failed".rjust(18)
        return f"{'>' if self.status == 'stopped' else ''}{self.seconds:.2f} s {self.megabytes:5.0f} MB".rjust(
            18
        )


def measure(command: list[str], cap: float) -> Run:
    """The peak is that of all its processes together, sampled, and never below the largest one's own."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *command], stdout=output, stderr=subprocess.DEVNULL
        )
        done, peak, watched = threading.Event(), [0], psutil.Process(process.pid)

        def watch() -> None:
            while not done.wait(0.1):
                with contextlib.suppress(psutil.Error):
                    peak.append(
                        sum(
                            p.memory_info().rss
                            for p in [watched, *watched.children(recursive=True)]
                        )
                    )
                    if time.perf_counter() - start > cap:
                        watched.kill()

        threading.Thread(target=watch, daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        done.set()
        megabytes = max(*peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)) / 2**20
        if process.returncode:
            return Run(seconds, megabytes, "stopped" if seconds > cap else "failed", {})
        output.seek(0)
        return Run(seconds, megabytes, "ok", json.loads(output.read().splitlines()[-1]))


def run_tree(path: Path, jobs: list[str], cap: float, factor: float | None) -> dict[str, Run]:
    """One after the other, so that each has the machine to itself."""
    runs = {}
    for job, flags in (("synthesize", []), ("analyze", ["--semantics", "dft"])):
        if job in jobs:
            runs[job] = measure(["-m", "faultbridge", job, str(path), *flags, "--json"], cap)
    if "storm" in jobs:
        enough = factor * runs["analyze"].seconds if factor and "analyze" in runs else cap
        runs["storm"] = measure(["-c", STORM, str(path)], min(cap, enough))
    return runs


def row_of(name: str, runs: dict[str, Run]) -> dict:
    """A line of the table."""
    row: dict = {"tree": name}
    for job, run in runs.items():
        row |= {
            f"{job}_s": round(run.seconds, 3),
            f"{job}_mb": round(run.megabytes),
            f"{job}_status": run.status,
        }
    results = {job: run.result for job, run in runs.items() if run.result}
    if made := results.get("synthesize"):
        mttf, fixed, bound = (
            float(made[key]) for key in ("mttf", "mttf_fixed_order", "mttf_upper_bound")
        )
        row |= {"mttf": mttf, "largest_machine": made["largest_machine"]}
        row |= {
            "gain": 0 if mttf == fixed else mttf / (fixed or 1) - 1,
            "gap": 0 if mttf == bound else 1 - mttf / bound,
        }
    if "mttf" in results.get("analyze", ()):
        row["dft_mttf"] = float(results["analyze"]["mttf"]["min"])
    if "storm" in results:
        row["storm_mttf"] = results["storm"]["mttf"]
    return row


def summary(rows: list[dict], jobs: list[str]) -> list[str]:
    """The totals."""
    lines = []
    for job in jobs:
        done = [row for row in rows if row[f"{job}_status"] == "ok"]
        lines.append(f"{job}: {len(done)} of {len(rows)} finished")
        if done:
            slowest = max(done, key=lambda row: row[f"{job}_s"])
            lines[-1] += (
                f", in {sum(row[f'{job}_s'] for row in done):.0f} s; slowest {slowest[f'{job}_s']:.1f} s"
            )
            lines[-1] += f" ({slowest['tree']}); peak {max(row[f'{job}_mb'] for row in done)} MB"
    if gaps := [row["gap"] for row in rows if "gap" in row]:
        lines.append(
            f"within 1 % of the bound: {sum(g <= 1e-2 for g in gaps)}; within 0.01 %: {sum(g <= 1e-4 for g in gaps)}"
        )
    if both := [
        row for row in rows if "dft_mttf" in row and row.get("storm_status") in ("ok", "stopped")
    ]:
        faster = sum(row["storm_s"] >= 10 * row["analyze_s"] for row in both)
        lag = max(both, key=lambda row: row["analyze_s"] - row["storm_s"])
        lines.append(f"analyze is at least 10 times faster than Storm on {faster} of {len(both)}")
        lines.append(
            f"analyze takes at most {lag['analyze_s'] - lag['storm_s']:.2f} s longer than Storm ({lag['tree']})"
        )
        other = [
            r["tree"]
            for r in both
            if abs(r.get("storm_mttf", r["dft_mttf"]) - r["dft_mttf"]) > 1e-6 * r["dft_mttf"]
        ]
        lines.append(
            f"Storm's MTTF differs on {len(other)}" + "".join(f"\n  {name}" for name in other)
        )
    return lines


def plot(rows: list[dict], jobs: list[str], path: Path) -> None:
    """For each job, how many trees it finishes within a time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    labels = {
        "synthesize": "synthesize",
        "analyze": "analyze --semantics dft",
        "storm": "Storm's DFT engine",
    }
    for job in jobs:
        times = sorted(row[f"{job}_s"] for row in rows if row[f"{job}_status"] == "ok")
        axes.step(
            times,
            range(1, len(times) + 1),
            where="post",
            label=f"{labels[job]} ({len(times)} of {len(rows)})",
        )
    axes.set(
        xscale="log",
        xlabel="seconds for one tree, whole process",
        ylabel="trees finished",
        ylim=(0, len(rows) * 1.05),
    )
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    """Print a row for each tree and the totals; save the table and the plot."""
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    parser.add_argument(
        "folders", type=Path, nargs="+", metavar="FOLDER", help="folders of .dft files, or files"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("build/benchmark"),
        help="where the table and plot go",
    )
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS), help="what to run")
    parser.add_argument(
        "--cap", type=float, default=60, help="seconds after which a run is stopped"
    )
    parser.add_argument(
        "--factor", type=float, help="stop Storm sooner: at this multiple of the time of analyze"
    )
    arguments = parser.parse_args()
    trees = [
        tree
        for f in arguments.folders
        for tree in (sorted(f.rglob("*.dft")) if f.is_dir() else [f])
        if tree.is_file()
    ]
    if not trees:
        parser.error("no .dft file found")
    jobs = [job for job in JOBS if job in arguments.jobs]
    arguments.output.mkdir(parents=True, exist_ok=True)
    width, rows = max(len(tree.name) for tree in trees), []
    print("tree".ljust(width), *(job.rjust(18) for job in jobs))
    with open(arguments.output / "benchmark.tsv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS, delimiter="\t")
        writer.writeheader()
        for tree in trees:
            runs = run_tree(tree, jobs, arguments.cap, arguments.factor)
            rows.append(row_of(tree.name, runs))
            writer.writerow(rows[-1])
            file.flush()
            print(tree.name.ljust(width), *runs.values(), flush=True)
    plot(rows, jobs, arguments.output / "benchmark.png")
    print("", *summary(rows, jobs), f"The table and the plot are in {arguments.output}", sep="\n")


if __name__ == "__main__":
    main()
