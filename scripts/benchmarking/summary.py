"""The totals of a benchmark's table, in words and as a plot."""

from pathlib import Path

from benchmarking.jobs import JOBS, Row

SAME_MTTF = 1e-6
SAME_PROBABILITY = 1e-5  # SCRAM prints six digits


def cost_summary(rows: list[Row], job: str) -> str:
    """How many trees a job finished, and at what cost."""
    tried = _tried(rows, job)
    done = [row for row in tried if row[f"{job}_status"] == "ok"]
    line = f"{job}: {len(done)} of {len(tried)} finished"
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


def mission_summary(rows: list[Row]) -> list[str]:
    """How `synthesize --time` compares with its bound, and with `synthesize` in time."""
    both = [row for row in rows if "mission_gap" in row and "mttf" in row]
    if not both:
        return []
    close = sum(row["mission_gap"] <= 1e-3 for row in both)
    ratio, slowest = max((row["mission_s"] / row["synthesize_s"], row["tree"]) for row in both)
    return [
        f"for a mission, within 0.1 % of the bound: {close} of {len(both)}",
        f"a mission takes at most {ratio:.2f} times as long as the MTTF ({slowest})",
    ]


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
    if row["analyze_method"] != "exact":
        return not ours <= row.get("storm_mttf", ours) <= row["dft_mttf_max"]
    return bool(abs(row.get("storm_mttf", ours) - ours) > SAME_MTTF * ours)


def scram_summary(rows: list[Row]) -> list[str]:
    """How `analyze` compares with SCRAM. Its quickest run stands for its start-up."""
    both = [row for row in rows if "unreliability" in row and "scram_probability" in row]
    if not both:
        return []
    start_up = min(row["analyze_s"] for row in both)
    slow = [row["tree"] for row in both if row["analyze_s"] > 2 * row["scram_s"] + start_up]
    differing = [row["tree"] for row in both if scram_differs(row)]
    return [
        f"analyze takes more than twice SCRAM's time plus {start_up:.2f} s on {len(slow)}",
        *(f"  {name}" for name in slow),
        f"SCRAM's probability differs on {len(differing)}",
        *(f"  {name}" for name in differing),
    ]


def scram_differs(row: Row) -> bool:
    """Whether SCRAM finished with another probability than ours."""
    ours = row["unreliability"]
    return bool(abs(row["scram_probability"] - ours) > SAME_PROBABILITY * ours)


def inexact_summary(rows: list[Row], job: str) -> list[str]:
    """The trees on which a job's answer is not exact."""
    inexact = [row for row in rows if row.get(f"{job}_method", "exact") != "exact"]
    return [f"  {row['tree']}: {row[f'{job}_method']}" for row in inexact]


def totals(rows: list[Row]) -> list[str]:
    """All that is said below the table."""
    lines = []
    for job in JOBS:
        if _tried(rows, job):
            lines += [cost_summary(rows, job), *inexact_summary(rows, job)]
    lines += [*gap_summary(rows), *mission_summary(rows)]
    return [*lines, *storm_summary(rows), *scram_summary(rows)]


def _tried(rows: list[Row], job: str) -> list[Row]:
    return [row for row in rows if f"{job}_status" in row]


def plot(rows: list[Row], path: Path) -> None:
    """For each job, how many trees it finishes within a time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for job in JOBS:
        if tried := _tried(rows, job):
            times = sorted(row[f"{job}_s"] for row in tried if row[f"{job}_status"] == "ok")
            label = f"{JOBS[job].label} ({len(times)} of {len(tried)})"
            axes.step(times, range(1, len(times) + 1), where="post", label=label)
    axes.set(xscale="log", xlabel="seconds for one tree, whole process")
    axes.set(ylabel="trees finished", ylim=(0, len(rows) * 1.05))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)
