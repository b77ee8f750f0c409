"""The FMEA table of a model."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from faultbridge.effects.fmea import failure_modes
from faultbridge.effects.labels import Role
from faultbridge.effects.matrix import EffectMatrix
from faultbridge.effects.modes import FailureMode
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.effects.tables import to_csv, to_markdown
from faultbridge.jobs.any_model import TREE, kind_of, load
from faultbridge.jobs.effects import EffectsResult, effects_of, matrix_of, plain
from faultbridge.jobs.inputs import load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion
from faultbridge.runtime.files import PathLike
from faultbridge.runtime.output import check_writable, write_whole
from faultbridge.slim.options import SlimOptions
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class FmeaResult:
    """A row for each failure mode, single faults first, found in a number of `states`."""

    states: int
    rows: tuple[FailureMode, ...]
    never_fire: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `fmea --json` prints."""
        return dict(plain(self))

    def save(self, path: PathLike) -> None:
        """Write the table as CSV, Markdown or JSON, by the suffix."""
        suffix = check_output(path)
        if suffix == ".csv":
            write_whole(path, to_csv(self.rows))
        elif suffix == ".md":
            write_whole(path, to_markdown(self.rows, self.never_fire, self.assumptions))
        else:
            write_whole(path, json.dumps(self.to_json(), indent=2, ensure_ascii=False) + "\n")


def check_output(path: PathLike) -> str:
    """The suffix of a file that a table can be saved to."""
    suffix = PurePath(path).suffix.lower()
    if suffix not in (".csv", ".md", ".json"):
        raise InputError("an FMEA table is written as .csv, .md or .json", Place(str(path)))
    check_writable(path)
    return suffix


def fmea(
    model: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    top: str | None = None,
    order: int = 1,
    faults: Sequence[str] = (),
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> FmeaResult:
    """For each failure mode what it causes, how the system responds and where that ends; no effect is named before.

    `model` is what `effects` takes. With `order` 2, ordered pairs of faults get rows too. The faults are a tree's
    events or a SLIM model's error events; `faults` names them otherwise, with `*` for any text.
    """
    if order not in (1, 2):
        raise InputError(f"--order is 1 or 2, not {order}")
    source, machines, chosen = read_model(model), load_strategy(strategy), options or Options()
    if faults and kind_of(source) == TREE:
        raise InputError(
            "--fault is not for a fault tree: its faults are its basic events", Place(source.name)
        )

    def job() -> FmeaResult:
        loaded = load(source, machines, top, slim, chosen)
        if faults:
            loaded = _with_faults(loaded, [faults] if isinstance(faults, str) else faults)
        if all(label.role is not Role.FAULT for label in loaded.system.labels):
            known = listed(label.name for label in loaded.system.labels) or "none"
            problem = f"the model does not say which transitions are faults; name them with --fault (it has {known})"
            raise InputError(problem, Place(source.name))
        return _fmea_of(loaded, matrix_of(loaded), order)

    return in_worker(chosen, job)


def tree_effects(
    system: System, limit: int | None, order: int = 1
) -> tuple[EffectsResult, FmeaResult]:
    """From within a worker: both results from one state space, or a `LimitError` above `limit` states."""
    from faultbridge.effects.sources.tree import from_tree

    loaded = from_tree(system, limit)
    matrix = matrix_of(loaded)
    return effects_of(loaded, matrix), _fmea_of(loaded, matrix, order)


def _with_faults(loaded: Loaded, patterns: Sequence[str]) -> Loaded:
    names = [label.name for label in loaded.system.labels]
    chosen: set[str] = set()
    for pattern in patterns:
        form = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern))), re.DOTALL)
        if not (found := [pattern] if pattern in names else list(filter(form.fullmatch, names))):
            raise InputError(
                f"--fault: no transition is called {quoted(pattern)}{suggestion(pattern, names)}"
            )
        chosen.update(found)
    labels = tuple(
        replace(label, role=Role.FAULT if label.name in chosen else Role.NOMINAL)
        if label.name in chosen or label.role is Role.FAULT
        else label
        for label in loaded.system.labels
    )
    return replace(loaded, system=replace(loaded.system, labels=labels))


def _fmea_of(loaded: Loaded, matrix: EffectMatrix, order: int) -> FmeaResult:
    system, warnings = loaded.system, loaded.warnings
    rows = failure_modes(
        matrix, order, lambda name: progress.report(f"following the effects of {quoted(name)}")
    )
    if loaded.shares:
        progress.report("computing the probabilities")
        shares, notes = loaded.shares(order)
        rows = [
            replace(row, probability=shares[row.faults][0], decisive=shares[row.faults][1])
            for row in rows
        ]
        warnings += tuple(notes)
    return FmeaResult(
        system.size - system.drawn, tuple(rows), system.never_fire(), loaded.assumptions, warnings
    )
