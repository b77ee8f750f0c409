"""The effect matrix of a model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultbridge.effects.explain import Explainer
from faultbridge.effects.findings import Entanglement, Relation
from faultbridge.effects.matrix import EffectMatrix
from faultbridge.effects.sources.loaded import Loaded
from faultbridge.jobs.any_model import load
from faultbridge.jobs.inputs import load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.running import in_worker
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.runtime.files import PathLike
from faultbridge.slim.options import SlimOptions


@dataclass(frozen=True)
class EffectsResult:
    """The cells of the effect matrix that are not empty, over a number of `states`.

    `labels` are the matrix's rows and columns. `split` gives, for each label with several successors in one state,
    the parts that stand for it and what each means. `entangled` is None unless it was asked for.
    """

    states: int
    labels: tuple[str, ...]
    relations: tuple[Relation, ...]
    entangled: tuple[Entanglement, ...] | None
    split: Mapping[str, Mapping[str, str]]
    never_fire: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `effects --json` prints."""
        relations = [
            {key: value for key, value in vars(r).items() if value is not None}
            for r in self.relations
        ]
        return {
            "states": self.states,
            "labels": list(self.labels),
            "relations": plain(relations),
            **({} if self.entangled is None else {"entangled": plain(self.entangled)}),
            "split": plain(self.split),
            "never_fire": list(self.never_fire),
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }


def plain(value: Any) -> Any:
    """Findings as lists and dictionaries."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    return {
        key: plain(item)
        for key, item in (value if isinstance(value, Mapping) else vars(value)).items()
    }


def effects(
    model: PathLike,
    *,
    strategy: Strategy | PathLike | None = None,
    top: str | None = None,
    explain: bool = False,
    pair: tuple[str, str] | None = None,
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> EffectsResult:
    """Which transitions are independent, dependent or in conflict, and which enable others, in how many states.

    `model` is a fault tree, or a SLIM, PRISM, JANI or Aldebaran file. With `explain`, each cell has a shortest
    witness and the entangled effects are explained. `pair` does that for one ordered pair only, and lists its states.
    The time is linear in the states, and quadratic in the transitions that one state offers.
    The definitions are those of Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL Models" (2013).
    """
    source, machines, chosen = read_model(model), load_strategy(strategy), options or Options()

    def job() -> EffectsResult:
        loaded = load(source, machines, top, slim, chosen)
        return effects_of(loaded, matrix_of(loaded), explain, pair)

    return in_worker(chosen, job)


def matrix_of(loaded: Loaded) -> EffectMatrix:
    """From within a worker: the matrix, with reports on its progress."""
    size = loaded.system.size
    progress.report(f"relating the transitions of {size:,} states")
    return EffectMatrix(
        loaded.system,
        lambda state: progress.report(
            f"relating the transitions of {size:,} states, {state / size:.0%}"
        ),
    )


def effects_of(
    loaded: Loaded, matrix: EffectMatrix, explain: bool = False, pair: tuple[str, str] | None = None
) -> EffectsResult:
    """The result for a matrix that is already there."""
    progress.report("explaining the relations")
    explainer, explain, parts = (
        Explainer(matrix, pair),
        explain or pair is not None,
        matrix.moves.parts,
    )
    warning = f"split into NAME#1, NAME#2 and so on, as they have several successors in one state: {listed(parts)}"
    return EffectsResult(
        states=loaded.system.size - loaded.system.drawn,
        labels=matrix.moves.names,
        relations=explainer.relations(explain),
        entangled=explainer.entangled() if explain else None,
        split=parts,
        never_fire=loaded.system.never_fire(),
        assumptions=loaded.assumptions,
        warnings=loaded.warnings + (warning,) * bool(parts),
    )
