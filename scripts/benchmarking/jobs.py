"""The programs that are timed: how each is called, and the table's columns from what it prints."""

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from faultbridge.runtime.file_kinds import MEF_SUFFIXES

Row = dict[str, Any]  # a line of the table, by column

APPROXIMATION_ERROR = 0.01

# Storm logs to standard output, so its result gets a line of its own.
_STORM = """
import json, sys, stormpy, stormpy.dft as dft
tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(sys.argv[1]))
environment = dft.DftEnvironment()
if sys.argv[2:]:
    environment.analysis_environment.approximation_error = float(sys.argv[2])
least_mttf = stormpy.parse_property('Tmin=? [F "failed"]')
[mttf] = dft.analyze_dft(tree, least_mttf, environment=environment)
print("\\n" + json.dumps(mttf))
"""


class Task(NamedTuple):
    """A tree, and the time for its unreliability, if any. In MEF, only that is asked."""

    path: Path
    time: float | None

    @property
    def is_mef(self) -> bool:
        return self.path.suffix in MEF_SUFFIXES

    @property
    def mission_time(self) -> str:
        return str(1.0 if self.time is None else self.time)


class Job(NamedTuple):
    """A program. It has no `command` for a tree that it cannot read, or if it is not installed."""

    label: str
    command: Callable[[Task], list[str] | None]
    columns: Callable[[str], Row]


def _faultbridge(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "faultbridge", *map(str, arguments), "--json"]


def _synthesize(task: Task) -> list[str] | None:
    return None if task.is_mef else _faultbridge("synthesize", task.path)


def _synthesize_for_mission(task: Task) -> list[str] | None:
    for_mttf = _synthesize(task)
    return for_mttf and [*for_mttf, "--time", task.mission_time]


def _analyze(task: Task) -> list[str]:
    if task.is_mef:
        return _faultbridge("analyze", task.path, "--no-mttf", "--time", task.mission_time)
    time = [] if task.time is None else ["--time", task.time]
    return _faultbridge("analyze", task.path, "--semantics", "dft", *time)


def _storm(task: Task) -> list[str] | None:
    return None if task.is_mef else [sys.executable, "-c", _STORM, str(task.path)]


def _storm_approximation(task: Task) -> list[str] | None:
    exact = _storm(task)
    return exact and [*exact, str(APPROXIMATION_ERROR)]


def _scram(task: Task) -> list[str] | None:
    """SCRAM always lists cut sets. Those of order 1 cost it the least."""
    if not (task.is_mef and shutil.which("scram")):
        return None
    flags = ["--bdd", "--probability", "true", "--limit-order", "1"]
    return ["scram", *flags, "--mission-time", task.mission_time, str(task.path)]


def _synthesis_columns(printed: str) -> Row:
    """What a strategy gains over the fixed order, and how far it is from the bound."""
    result = json.loads(printed)
    mttf = float(result["mttf"])
    bound = float(result["mttf_upper_bound"])
    expected = float(result.get("mttf_estimate", mttf))
    fixed_order = float(result.get("mttf_fixed_order_estimate", result["mttf_fixed_order"]))
    return {
        "synthesize_method": result["method"],
        "mttf": mttf,
        "largest_machine": result["largest_machine"],
        "gain": 0 if expected == fixed_order else expected / (fixed_order or 1) - 1,
        "gap": 0 if mttf == bound else 1 - mttf / bound,
        **_rule_columns(result),
    }


def _rule_columns(result: dict[str, Any]) -> Row:
    """How many rules there are, and how many of them have a gain, if all gates have theirs."""
    if "rules" not in result or result["gates_without_rules"]:
        return {}
    gains = [rule["gain"] for rule in result["rules"]]
    return {"rules": len(gains), "rules_with_gain": len(gains) - gains.count(None)}


def _mission_columns(printed: str) -> Row:
    result = json.loads(printed)
    attained = result["unreliability"]
    expected = result.get("unreliability_estimate", attained)
    fixed_order = result.get(
        "unreliability_fixed_order_estimate", result["unreliability_fixed_order"]
    )
    return {
        "mission_method": result["method"],
        "mission_time": result["objective"]["time"],
        "mission_unreliability": attained,
        "mission_gain": 1 - expected / fixed_order if fixed_order else 0,
        "mission_gap": 1 - result["unreliability_lower_bound"] / attained if attained else 0,
    }


def _analysis_columns(printed: str) -> Row:
    result = json.loads(printed)
    row = {"analyze_method": result.get("method", "exact")}
    if isinstance(result["mttf"], dict):  # it is text if a param has no value
        row |= _range_columns("dft_mttf", result["mttf"])
    for values in result.get("unreliability", ()):
        row |= _range_columns("unreliability", values)
    return row


def _range_columns(name: str, values: dict[str, Any]) -> Row:
    """The least and the greatest value, and any estimate with its relative margin."""
    row = {name: float(values["min"]), f"{name}_max": float(values["max"])}
    if "estimate" in values:
        estimate = float(values["estimate"])
        low, high = map(float, values["interval"])
        margin = 0 if low == high else (high - low) / 2 / estimate
        row |= {f"{name}_estimate": estimate, f"{name}_margin": margin}
    return row


def _storm_columns(printed: str) -> Row:
    return {"storm_mttf": json.loads(printed.splitlines()[-1])}


def _storm_approximation_columns(printed: str) -> Row:
    low, high = json.loads(printed.splitlines()[-1])
    return {"storm_mttf_low": low, "storm_mttf_high": high}


def _scram_columns(printed: str) -> Row:
    top = ElementTree.fromstring(printed).findall("results/sum-of-products")[0]
    return {"scram_probability": float(top.attrib["probability"])}


JOBS = {
    "synthesize": Job("synthesize", _synthesize, _synthesis_columns),
    "mission": Job("synthesize --time", _synthesize_for_mission, _mission_columns),
    "analyze": Job("analyze", _analyze, _analysis_columns),
    "storm": Job("Storm's DFT engine", _storm, _storm_columns),
    "storm-approx": Job(
        "Storm's approximation", _storm_approximation, _storm_approximation_columns
    ),
    "scram": Job("SCRAM", _scram, _scram_columns),
}
COLUMNS = [
    "tree",
    *(f"{job}_{what}" for job in JOBS for what in ("s", "mb", "status")),
    *("synthesize_method", "mttf", "gain", "gap", "largest_machine", "rules", "rules_with_gain"),
    *(f"mission_{what}" for what in ("method", "time", "unreliability", "gain", "gap")),
    "analyze_method",
    *(
        measure + suffix
        for measure in ("dft_mttf", "unreliability")
        for suffix in ("", "_max", "_estimate", "_margin")
    ),
    *("storm_mttf", "storm_mttf_low", "storm_mttf_high", "scram_probability"),
]
