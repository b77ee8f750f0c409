"""Time and peak memory of faultbridge as a whole process, beside Storm's DFT engine and SCRAM."""

import argparse
import csv
import math
from pathlib import Path

import coupled

from benchmarking.jobs import COLUMNS, JOBS, Row, Task
from benchmarking.process import Caps, Run, median_run
from benchmarking.summary import plot, totals
from faultbridge.runtime.file_kinds import MEF_SUFFIXES

COLUMN_WIDTH = 18
COUPLED_SIZES = {coupled.buses: (14, 100, 1000), coupled.pool: (8, 32), coupled.ring: (8, 16, 40)}


def run_tree(task: Task, jobs: list[str], arguments: argparse.Namespace) -> dict[str, Run]:
    """The jobs on one tree, one after the other, so that each has the machine to itself."""
    runs: dict[str, Run] = {}
    for job in jobs:
        own_task = _with_mission(task, runs, arguments.share) if job == "mission" else task
        command = JOBS[job].command(own_task)
        seconds = arguments.cap
        if arguments.factor and job.startswith("storm") and "analyze" in runs:
            seconds = min(seconds, arguments.factor * runs["analyze"].seconds)
        if command:
            runs[job] = median_run(command, Caps(seconds, arguments.memory), arguments.runs)
    return runs


def _with_mission(task: Task, runs: dict[str, Run], share: float) -> Task:
    """Unless a time is given, the mission is a share of the MTTF that `synthesize` has found."""
    if task.time is not None or "synthesize" not in runs or runs["synthesize"].status != "ok":
        return task
    mttf = JOBS["synthesize"].columns(runs["synthesize"].printed)["mttf"]
    return task._replace(time=share * mttf) if mttf < math.inf else task


def row_of(name: str, runs: dict[str, Run]) -> Row:
    """A line of the table."""
    row: Row = {"tree": name}
    for job, run in runs.items():
        row[f"{job}_s"] = round(run.seconds, 3)
        row[f"{job}_mb"] = round(run.megabytes)
        row[f"{job}_status"] = run.status
        if run.status == "ok":
            row |= JOBS[job].columns(run.printed)
    return row


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="benchmark", description=__doc__)
    add = parser.add_argument
    add("folders", type=Path, nargs="*", metavar="FOLDER", help="trees in Galileo or MEF, or files")
    add("--coupled", action="store_true", help="add the families of models/coupled.py")
    add("-o", "--output", type=Path, default="build/benchmark", help="for the table and the plot")
    add("--jobs", nargs="+", choices=JOBS, default=JOBS, help="what to run")
    add("--time", type=float, help="the mission; analyze gives its unreliability too")
    add("--share", type=float, default=0.1, help="without --time, the mission's share of the MTTF")
    add("--runs", type=int, default=1, help="take the median of so many runs")
    add("--cap", type=float, default=65, help="seconds after which a run is stopped")
    add("--memory", type=float, default=8192, help="megabytes at which a run is stopped")
    add("--factor", type=float, help="stop Storm sooner: at this multiple of the time of analyze")
    return parser


def trees_in(folders: list[Path]) -> list[Path]:
    paths = []
    for folder in folders:
        found = sorted(path for path in folder.rglob("*") if path.suffix in (".dft", *MEF_SUFFIXES))
        paths += found if folder.is_dir() else [folder]
    return [path for path in paths if path.is_file()]


def written_coupled_trees(folder: Path) -> list[Path]:
    paths = []
    for family, sizes in COUPLED_SIZES.items():
        for size in sizes:
            paths.append(folder / f"{family.__name__}_{size}.dft")
            paths[-1].write_text(coupled.text(family(size)), encoding="utf-8")
    return paths


def run_all(tasks: list[Task], arguments: argparse.Namespace) -> list[Row]:
    """Print and save each row as soon as it is measured."""
    jobs = [job for job in JOBS if job in arguments.jobs and any(map(JOBS[job].command, tasks))]
    width = max(len(task.path.name) for task in tasks)
    print("tree".ljust(width), *(job.rjust(COLUMN_WIDTH) for job in jobs))
    rows = []
    with open(arguments.output / "benchmark.tsv", "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS, delimiter="\t")
        writer.writeheader()
        for task in tasks:
            runs = run_tree(task, jobs, arguments)
            rows.append(row_of(task.path.name, runs))
            writer.writerow(rows[-1])
            file.flush()
            cells = (str(runs.get(job, "")).rjust(COLUMN_WIDTH) for job in jobs)
            print(task.path.name.ljust(width), *cells, flush=True)
    return rows


def main() -> None:
    """Print a row for each tree and the totals; save the table and the plot."""
    parser = argument_parser()
    arguments = parser.parse_args()
    trees = trees_in(arguments.folders)
    if not (trees or arguments.coupled):
        parser.error("no tree found")
    arguments.output.mkdir(parents=True, exist_ok=True)
    if arguments.coupled:
        trees += written_coupled_trees(arguments.output)
    rows = run_all([Task(tree, arguments.time) for tree in trees], arguments)
    plot(rows, arguments.output / "benchmark.png")
    print("", *totals(rows), f"The table and the plot are in {arguments.output}", sep="\n")


if __name__ == "__main__":
    main()
