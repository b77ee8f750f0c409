"""The job `fmea`: the FMEA table of a model."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import Any

from faultbridge.effects.fmea.faults import check_has_faults, with_faults
from faultbridge.effects.fmea.rows import failure_modes, matrix_for_fmea
from faultbridge.effects.matrix import (
    EffectMatrix,
    MatrixLimits,
    MatrixTooLargeError,
    effect_matrix,
)
from faultbridge.effects.modes import FailureMode
from faultbridge.effects.sources.explored import ExploredModel, TopFailure
from faultbridge.effects.tables import to_csv, to_json_text, to_markdown
from faultbridge.jobs.any_model import ModelRequest, explore
from faultbridge.jobs.effects import EffectsResult, effects_of
from faultbridge.jobs.inputs import ModelInput, StrategyInput, is_text, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.results import Result, json_time_unit
from faultbridge.jobs.running import in_worker
from faultbridge.runtime import output, progress
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import FileKind, kind_of_model
from faultbridge.runtime.files import PathLike
from faultbridge.slim.options import SlimOptions
from faultbridge.tree.semantics.system import System

_SUFFIXES = (".csv", ".md", ".json")

# A report draws only a corner of the matrix, so it affords no more than a few seconds for it.
_REPORT_LIMITS = MatrixLimits(cells=200_000, pairs=100_000_000)
_EVENTS_ONLY = "the matrix leaves out the dependents and claims, which would make it too large"


@dataclass(frozen=True)
class FmeaResult(Result):
    """A row for each failure mode, single faults first, found in a number of `states`.

    The rates are per `time_unit`. `_input_files` are those that `save` must not overwrite.
    """

    states: int
    rows: tuple[FailureMode, ...]
    never_fire: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    time_unit: str | None = None
    _input_files: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        """What `fmea --json` prints."""
        return {
            "states": self.states,
            "rows": [row.to_json() for row in self.rows],
            "never_fire": list(self.never_fire),
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            **json_time_unit(self.time_unit),
        }

    def save(self, path: PathLike) -> None:
        """Write the table as CSV, Markdown or JSON, by the suffix of the path."""
        check_table_output(path, self._input_files)
        output.write_whole(path, self._text(PurePath(path).suffix.lower()))

    def _text(self, suffix: str) -> str:
        if suffix == ".csv":
            return to_csv(self.rows, self.time_unit)
        if suffix == ".md":
            return to_markdown(self.rows, self.never_fire, self.assumptions, self.time_unit)
        return to_json_text(self.to_json())


def check_table_output(path: PathLike, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that no table can be saved to, or where one would destroy another file.

    `inputs` are the model and the strategy, as the user gave them.
    """
    if PurePath(path).suffix.lower() not in _SUFFIXES:
        raise InputError("an FMEA table is written as .csv, .md or .json", Place(str(path)))
    output.check_output(path, FileKind.TABLE, inputs)


def fmea(
    model: ModelInput,
    *,
    strategy: StrategyInput | None = None,
    top: str | None = None,
    order: int = 1,
    faults: Sequence[str] = (),
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> FmeaResult:
    """For each failure mode, what it causes, how the system responds, and where that ends.

    `model` is a fault tree, or a SLIM, PRISM, JANI or Aldebaran model. No effect has to be named
    in advance. With `order` 2, ordered pairs of faults get rows too. The faults are a tree's events
    or a SLIM model's error events; otherwise `faults` names them, with `*` for any text.
    """
    if order not in (1, 2):
        raise InputError(f"--order is 1 or 2, not {order}")
    request = ModelRequest(
        read_model(model), load_strategy(strategy), top, slim or SlimOptions(), options or Options()
    )
    if faults and kind_of_model(request.source) is FileKind.TREE:
        problem = "--fault is not for a fault tree: its faults are its basic events"
        raise InputError(problem, Place(request.source.name))
    patterns = [faults] if faults and isinstance(faults, str) else list(faults)
    result = in_worker(request.options, partial(_fmea_job, request, patterns, order))
    input_files = _files_among([model, strategy])
    return replace(result, time_unit=request.options.time_unit, _input_files=input_files)


def tree_effects(
    system: System, limit: int | None, order: int = 1
) -> tuple[EffectsResult, FmeaResult]:
    """Both results for a report, from one state space, or a `LimitError` above `limit` states.

    Where the dependents make the matrix too large, it has the events alone, and its `assumptions`
    say so. Call it in a worker.
    """
    from faultbridge.effects.sources.tree import from_tree

    model = from_tree(system, limit)
    try:
        matrix = effect_matrix(model.system, _REPORT_LIMITS if model.has_dependencies else None)
        effects = effects_of(model, matrix)
    except MatrixTooLargeError:
        matrix = matrix_for_fmea(model.system)
        effects = replace(effects_of(model, matrix), assumptions=(_EVENTS_ONLY,))
    return effects, _fmea_of(model, matrix, order)


def _fmea_job(request: ModelRequest, patterns: list[str], order: int) -> FmeaResult:
    model = explore(request)
    if patterns:
        model = replace(model, system=with_faults(model.system, patterns))
    check_has_faults(model.system, Place(request.source.name))
    return _fmea_of(model, matrix_for_fmea(model.system), order)


def _fmea_of(model: ExploredModel, matrix: EffectMatrix, order: int) -> FmeaResult:
    rows = failure_modes(matrix, order)
    warnings = model.warnings
    if model.probabilities is not None:
        progress.report("computing the probabilities")
        probabilities = model.probabilities(order)
        rows = [_with_probabilities(row, probabilities.of_faults[row.faults]) for row in rows]
        warnings += probabilities.warnings
    return FmeaResult(
        states=model.system.model_states,
        rows=tuple(rows),
        never_fire=model.system.never_fire(),
        assumptions=model.assumptions,
        warnings=warnings,
    )


def _with_probabilities(row: FailureMode, figures: TopFailure) -> FailureMode:
    return replace(row, probability=figures.probability, decisive=figures.decisive)


def _files_among(inputs: Iterable[object]) -> tuple[str, ...]:
    """The absolute paths of the inputs that are files, named or open."""
    files: list[str] = []
    for given in inputs:
        if isinstance(given, list | tuple):  # the files of one model
            files += _files_among(given)
        path = given if isinstance(given, str | os.PathLike) else getattr(given, "name", None)
        if isinstance(path, str | os.PathLike) and not is_text(path):
            files.append(os.path.abspath(path))
    return tuple(files)
