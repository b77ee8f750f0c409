"""Our results beside those of other routes and tools."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.crosscheck.comparability import (
    for_storm,
    other_semantics,
    possible_difference,
)
from faultbridge.jobs.export import MODEL_WRITERS, tree_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Range
from faultbridge.jobs.running import in_worker
from faultbridge.measures.simulation import lifetimes
from faultbridge.runtime import progress
from faultbridge.runtime.errors import (
    FaultbridgeError,
    InputError,
    InternalError,
    LimitError,
    Place,
)
from faultbridge.runtime.files import PathLike, read_source
from faultbridge.storm import reference
from faultbridge.tree.model import FaultTree

T = TypeVar("T")
Verdict = Literal["agree", "DIFFER", "not comparable", "refused"]

_TOLERANCE = 1e-6
_SECONDS = 20.0  # for each computation, unless the options say otherwise
_MEGABYTES = 4096.0
_RUNS = 2000
_FALSE_ALARM = 1e-6


@dataclass(frozen=True)
class Comparison:
    """One check of one file: our value of a measure, the other one, and why where they cannot be compared."""

    file: str
    check: str
    verdict: Verdict
    measure: str = "MTTF"
    ours: Range | None = None
    other: Range | None = None
    note: str = ""


@dataclass(frozen=True)
class CrosscheckResult:
    """All comparisons, file by file."""

    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]

    @property
    def differences(self) -> int:
        """How many comparisons found a difference."""
        return sum(comparison.verdict == "DIFFER" for comparison in self.comparisons)

    def to_json(self) -> dict[str, Any]:
        """As `--json` prints it."""
        rows = [
            {
                key: value.to_json() if isinstance(value, Range) else value
                for key, value in vars(comparison).items()
            }
            for comparison in self.comparisons
        ]
        return {
            "comparisons": rows,
            "differences": self.differences,
            "warnings": list(self.warnings),
        }


def crosscheck(
    paths: PathLike | Sequence[PathLike], *, options: Options | None = None
) -> CrosscheckResult:
    """Compare the results for these trees, and for all in these folders, along four routes.

    They are Storm's DFT engine, JANI against PRISM, no reductions, and simulation. The options' limits hold for each
    computation (20 s and 4 GB unless given); one that hits them is "not comparable".
    It is an error if none of the files is a tree.
    """
    chosen = options or Options()
    chosen = replace(chosen, timeout=chosen.timeout or _SECONDS, memory=chosen.memory or _MEGABYTES)
    comparisons: list[Comparison] = []
    warnings: list[str] = []
    refusals: list[InputError] = []
    files = _files([paths] if isinstance(paths, str | os.PathLike) else paths)
    for file in files:
        try:
            checks = _Checks(file, chosen)
            warnings += [f"{file}: {warning}" for warning in checks.tree.warnings]
            comparisons += checks.all()
        except (InputError, LimitError) as error:
            comparisons.append(
                Comparison(
                    file, "reading", "refused", "", note=str(error).removeprefix(file).lstrip(": ")
                )
            )
            refusals += [error] if isinstance(error, InputError) else []
    if len(refusals) == len(files):
        raise refusals[0]
    return CrosscheckResult(tuple(comparisons), tuple(warnings))


def _files(paths: Sequence[PathLike]) -> list[str]:
    files: list[str] = []
    for path in map(Path, paths):
        found = (
            sorted(p for p in path.rglob("*") if p.suffix.lower() in (".dft", ".json"))
            if path.is_dir()
            else [path]
        )
        if not found or not (path.exists() or str(path) == "-"):
            problem = (
                "there is no .dft or .json file in it"
                if path.is_dir()
                else "there is no such file or folder"
            )
            raise InputError(problem, Place(str(path)))
        files += map(str, found)
    if not files:
        raise InputError("name a file or a folder to check")
    return files


class _Checks:
    def __init__(self, file: str, options: Options) -> None:
        self.file, self.options, source = file, options, read_source(file)
        self.tree: FaultTree = self.run("reading", lambda: load_tree(source, options))
        self.system = Pipeline(self.tree, options).check()

    def run(self, step: str, job: Callable[[], T]) -> T:
        def announced() -> T:
            progress.report(f"checking {self.file}: {step}")
            return job()

        return in_worker(self.options, announced)

    def all(self) -> Iterator[Comparison]:
        try:
            self.ours = self.run("our result", lambda: analyze_tree(self.tree, self.options))
        except InputError:
            raise
        except FaultbridgeError as error:
            verdict: Verdict = "not comparable" if isinstance(error, LimitError) else "DIFFER"
            yield Comparison(self.file, "our result", verdict, note=str(error))
            return
        for name, check in (
            ("Storm's DFT engine", self.engine),
            ("JANI against PRISM", self.formats),
            ("no reductions", self.unreduced),
            ("simulation", self.simulation),
        ):
            row = Comparison(self.file, name, "not comparable", ours=self.ours.mttf)
            try:
                yield check(row)
            except FaultbridgeError as error:
                # Storm's engine may refuse a tree; a failure of one of our own routes is a finding.
                excused = isinstance(error, InputError | LimitError) or (
                    check == self.engine and not isinstance(error, InternalError)
                )
                yield replace(
                    row, verdict="not comparable" if excused else "DIFFER", note=str(error)
                )

    def against(self, row: Comparison, other: Range) -> Comparison:
        """Equal ranges agree; where we have only bounds, so does a range within them."""
        assert row.ours
        pairs = ((row.ours.min, other.min), (row.ours.max, other.max))
        same = all(math.isclose(a, b, rel_tol=_TOLERANCE) for a, b in pairs)
        if self.ours.bounds_only and row.ours is self.ours.mttf:
            same = row.ours.min * (1 - _TOLERANCE) <= other.min and other.max <= row.ours.max * (
                1 + _TOLERANCE
            )
        return replace(row, verdict="agree" if same else "DIFFER", other=other)

    def engine(self, row: Comparison) -> Comparison:
        if reason := other_semantics(self.tree, self.system):
            return replace(row, note=reason)
        text, excuse = for_storm(self.tree), possible_difference(self.tree, self.system)
        try:
            values = self.run(row.check, lambda: reference.dft_engine(text))
        except LimitError:
            values = self.run(row.check, lambda: reference.dft_engine(text, all_relevant=False))
            row = replace(row, note="with its own choice of relevant events")
        row = self.against(row, Range(*values))
        return (
            replace(row, verdict="not comparable", note=excuse)
            if excuse and row.verdict == "DIFFER"
            else row
        )

    def formats(self, row: Comparison) -> Comparison:
        ranges = []
        with tempfile.TemporaryDirectory() as folder:
            for suffix in MODEL_WRITERS:
                ranges.append(
                    Range(
                        *self.run(row.check, partial(self._solved, Path(folder, f"model.{suffix}")))
                    )
                )
        if self.options.semantics == "dft":
            against_ours = self.against(row, ranges[0])
            if against_ours.verdict == "DIFFER":
                return replace(against_ours, note="our result against the JANI model's")
            return self.against(replace(row, ours=ranges[0]), ranges[1])
        jani, prism = (Range(found.max, found.max) for found in ranges)
        return self.against(replace(row, measure="optimal MTTF", ours=jani), prism)

    def _solved(self, path: Path) -> list[float]:
        path.write_text(
            MODEL_WRITERS[path.suffix[1:]](tree_model(self.tree, self.options)), encoding="utf-8"
        )
        return reference.model_file(str(path))

    def unreduced(self, row: Comparison) -> Comparison:
        other = replace(self.options, reduce=not self.options.reduce)
        return self.against(row, self.run(row.check, lambda: analyze_tree(self.tree, other)).mttf)

    def simulation(self, row: Comparison) -> Comparison:
        """A probability is compared, not the mean: its error has a bound however rare the long lives are."""
        time = self.ours.mttf.max
        if time == math.inf:
            measure, ours = "ever fails", self.ours.failure_probability
        else:
            measure = f"failed by {time:.4g}"
            ours = self.run(
                row.check, lambda: analyze_tree(self.tree, self.options, times=[time])
            ).unreliability[0][1]
        lives = self.run(row.check, lambda: lifetimes(self.system, _RUNS, seed=0))
        share = sum(life <= time and life < math.inf for life in lives) / _RUNS
        nearest, log = min(max(share, ours.min), ours.max), math.log(2 / _FALSE_ALARM)
        margin = math.sqrt(2 * nearest * max(1 - nearest, 0) * log / _RUNS) + 2 * log / (
            3 * _RUNS
        )  # Bernstein
        verdict: Verdict = "agree" if abs(share - nearest) <= margin else "DIFFER"
        note = f"{_RUNS:,} runs, ±{margin:.2g} allowed"
        return replace(
            row, verdict=verdict, measure=measure, ours=ours, other=Range(share, share), note=note
        )
