"""The job `effects`: the effect matrix of a model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from faultbridge.effects.explain import Explainer, matrix_of_pair
from faultbridge.effects.findings import Entanglement, Relation
from faultbridge.effects.matrix import (
    EffectMatrix,
    effect_matrix,
)
from faultbridge.effects.sources.explored import ExploredModel
from faultbridge.jobs.any_model import ModelRequest, explore
from faultbridge.jobs.inputs import ModelInput, StrategyInput, load_strategy, read_model
from faultbridge.jobs.options import Options
from faultbridge.jobs.results import Result
from faultbridge.jobs.running import in_worker
from faultbridge.runtime import progress
from faultbridge.runtime.errors import listed
from faultbridge.slim.options import SlimOptions


@dataclass(frozen=True)
class EffectsResult(Result):
    """The cells of the effect matrix that are not empty, over a number of `states`.

    `labels` are the matrix's rows and columns. `split` gives, for each transition with several
    successors in one state, the alternatives that stand for it and what each means. `entangled` is
    None unless it was asked for.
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
        members = {
            "states": self.states,
            "labels": list(self.labels),
            "relations": [relation.to_json() for relation in self.relations],
            "entangled": [effect.to_json() for effect in self.entangled or ()],
            "split": {name: dict(meanings) for name, meanings in self.split.items()},
            "never_fire": list(self.never_fire),
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }
        if self.entangled is None:
            del members["entangled"]
        return members


def failure_effects(
    model: ModelInput,
    *,
    strategy: StrategyInput | None = None,
    top: str | None = None,
    explain: bool = False,
    pair: tuple[str, str] | None = None,
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> EffectsResult:
    """Which transitions are independent, dependent or in conflict, and which enable others.

    `model` is a fault tree, or a SLIM, PRISM, JANI or Aldebaran model. With `explain`, each cell
    has a shortest witness, and the entangled effects are explained. `pair` does that for one
    ordered pair only, and lists its states.

    The time is linear in the states, and quadratic in the transitions that one state offers. The
    definitions are those of Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL
    Models" (2013).
    """
    request = ModelRequest(
        read_model(model), load_strategy(strategy), top, slim or SlimOptions(), options or Options()
    )
    return in_worker(request.options, partial(_effects_job, request, explain, pair))


def effects_of(
    model: ExploredModel, matrix: EffectMatrix, explain: bool = False, valuations: bool = False
) -> EffectsResult:
    """The result for a matrix that is already there."""
    progress.report("explaining the relations")
    explainer = Explainer(matrix)
    split = matrix.table.alternatives
    warnings = model.warnings
    if split:
        reason = "as they have several successors in one state"
        warnings += (f"split into NAME#1, NAME#2 and so on, {reason}: {listed(split)}",)
    return EffectsResult(
        states=model.system.model_states,
        labels=matrix.table.names,
        relations=explainer.relations(witnesses=explain, valuations=valuations),
        entangled=explainer.entangled() if explain else None,
        split=split,
        never_fire=model.system.never_fire(),
        assumptions=model.assumptions,
        warnings=warnings,
    )


def _effects_job(
    request: ModelRequest, explain: bool, pair: tuple[str, str] | None
) -> EffectsResult:
    model = explore(request)
    if pair is not None:
        return effects_of(model, matrix_of_pair(model.system, *pair), explain=True, valuations=True)
    return effects_of(model, effect_matrix(model.system), explain)
