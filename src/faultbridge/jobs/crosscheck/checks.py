"""The four comparisons that `crosscheck` makes for one tree."""

import math
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from faultbridge.jobs.analyze import AnalysisResult, analyze_tree
from faultbridge.jobs.crosscheck.comparability import (
    for_storm,
    other_semantics,
    possible_difference,
)
from faultbridge.jobs.crosscheck.referee import refereed
from faultbridge.jobs.crosscheck.result import Comparison, Verdict, agree
from faultbridge.jobs.crosscheck.subject import Subject
from faultbridge.jobs.export import MODEL_WRITERS, tree_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.results import Range
from faultbridge.measures.confidence import bernstein_margin
from faultbridge.measures.simulation import lifetimes
from faultbridge.runtime.errors import FaultbridgeError, InputError, InternalError, LimitError
from faultbridge.runtime.units import time_with_unit
from faultbridge.storm import reference
from faultbridge.tree.model import FaultTree

# A check fills in a row that already holds our MTTF.
Check = Callable[[Subject, AnalysisResult, Comparison], Comparison]

_STORMS_ENGINE = "Storm's DFT engine"
_RUNS = 2000
_FALSE_ALARM = 1e-6


def compare_all(subject: Subject) -> list[Comparison]:
    """A row for each check, or a single one if we have no result ourselves."""
    try:
        ours = subject.compute("our result", partial(analyze_tree, subject.tree, subject.options))
    except InputError:
        raise
    except FaultbridgeError as error:
        verdict: Verdict = "not comparable" if isinstance(error, LimitError) else "DIFFER"
        return [Comparison(subject.file, "our result", verdict, note=str(error))]
    checks: dict[str, Check] = {
        _STORMS_ENGINE: _against_storms_engine,
        "JANI against PRISM": _jani_against_prism,
        "no reductions": _against_no_reductions,
        "simulation": _against_simulation,
    }
    return [_run_check(name, check, subject, ours) for name, check in checks.items()]


def _run_check(name: str, check: Check, subject: Subject, ours: AnalysisResult) -> Comparison:
    row = Comparison(subject.file, name, "not comparable", ours=ours.mttf)
    try:
        return check(subject, ours, row)
    except (InputError, LimitError) as error:
        return replace(row, note=str(error))
    except FaultbridgeError as error:
        # Storm's engine may refuse a tree; a failure of one of our own routes is a finding.
        storm_refused = name == _STORMS_ENGINE and not isinstance(error, InternalError)
        verdict: Verdict = "not comparable" if storm_refused else "DIFFER"
        return replace(row, verdict=verdict, note=str(error))


def _compared(row: Comparison, other: Range, ours_are_bounds: bool = False) -> Comparison:
    assert row.ours is not None
    verdict: Verdict = "agree" if agree(row.ours, other, ours_are_bounds) else "DIFFER"
    return replace(row, verdict=verdict, other=other)


def _against_our_mttf(
    subject: Subject, ours: AnalysisResult, row: Comparison, other: Range, other_name: str
) -> Comparison:
    row = _compared(row, other, ours.bounds_only)
    if row.verdict == "agree":
        return row
    return refereed(row, subject, ("our result", other_name), ours.bounds_only)


def _against_storms_engine(subject: Subject, ours: AnalysisResult, row: Comparison) -> Comparison:
    if reason := other_semantics(subject.tree, subject.system):
        return replace(row, note=reason)
    engine = partial(reference.dft_engine, for_storm(subject.tree))
    try:
        values = subject.compute(row.check, engine)
    except LimitError:
        values = subject.compute(row.check, partial(engine, all_relevant=False))
        row = replace(row, note="with its own choice of relevant events")
    row = _against_our_mttf(subject, ours, row, Range(*values), _STORMS_ENGINE)
    excuse = possible_difference(subject.tree, subject.system)
    if excuse and row.verdict == "DIFFER" and row.wrong not in ("ours", "both"):
        return replace(row, verdict="not comparable", note=excuse, wrong=None)
    return row


def _jani_against_prism(subject: Subject, ours: AnalysisResult, row: Comparison) -> Comparison:
    solve = partial(_mttf_of_export, subject.tree, subject.options)
    with tempfile.TemporaryDirectory() as folder:
        jani = subject.compute(row.check, partial(solve, Path(folder, "model.jani")))
        prism = subject.compute(row.check, partial(solve, Path(folder, "model.prism")))
    if subject.options.semantics == "nddft":  # there the claims are choices of the exported model
        row = replace(row, measure="optimal MTTF", ours=Range(jani.max, jani.max))
        return _compared(row, Range(prism.max, prism.max))
    against_jani = replace(row, note="our result against the JANI model's")
    against_jani = _against_our_mttf(subject, ours, against_jani, jani, "the JANI model")
    if against_jani.verdict == "DIFFER":
        return against_jani
    row = _compared(replace(row, ours=jani), prism)
    if row.verdict == "agree":
        return row
    return refereed(row, subject, ("the JANI model", "the PRISM model"))


def _mttf_of_export(tree: FaultTree, options: Options, path: Path) -> Range:
    to_text = MODEL_WRITERS[path.suffix.removeprefix(".")]
    path.write_text(to_text(tree_model(tree, options)), encoding="utf-8")
    return Range(*reference.model_file(str(path)))


def _against_no_reductions(subject: Subject, ours: AnalysisResult, row: Comparison) -> Comparison:
    options = replace(subject.options, reduce=not subject.options.reduce)
    other = subject.compute(row.check, partial(analyze_tree, subject.tree, options))
    other_name = f"the result {'with' if options.reduce else 'without'} reductions"
    other_mttf, _ = other._life
    return _against_our_mttf(subject, ours, row, other_mttf, other_name)


def _against_simulation(subject: Subject, ours: AnalysisResult, row: Comparison) -> Comparison:
    """It compares a probability, whose error is bounded however rare the long lives are."""
    mttf, probability = ours._life
    time = mttf.max
    measure = "ever fails"
    if time < math.inf:
        measure = "failed by " + time_with_unit(f"{time:.4g}", subject.options.time_unit)
        at_the_mttf = partial(analyze_tree, subject.tree, subject.options, times=[time])
        [(_, probability)] = subject.compute(row.check, at_the_mttf).unreliability
    lives = subject.compute(row.check, partial(lifetimes, subject.system, _RUNS, seed=0))
    fraction = sum(life <= time and life < math.inf for life in lives) / _RUNS
    nearest = min(max(fraction, probability.min), probability.max)
    margin = bernstein_margin(nearest, _RUNS, _FALSE_ALARM)
    return replace(
        row,
        verdict="agree" if abs(fraction - nearest) <= margin else "DIFFER",
        measure=measure,
        ours=probability,
        other=Range(fraction, fraction),
        note=f"{_RUNS:,} runs, ±{margin:.2g} allowed",
    )
