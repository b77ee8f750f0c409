"""The result of a review, and its JSON."""

from dataclasses import asdict, dataclass, field
from typing import Any

from faultbridge.jobs.results import Range, Result, json_number, json_time_unit
from faultbridge.jobs.review.comparison import ReviewedMission
from faultbridge.jobs.review.curves import UnreliabilityCurves
from faultbridge.jobs.review.machine_groups import MachineGroup
from faultbridge.jobs.review.provenance import ReviewProvenance
from faultbridge.jobs.review.ranking import EventRanking
from faultbridge.jobs.review.subsystems import ReviewedEffects, SubsystemEffects
from faultbridge.jobs.strategy_rules import ToldRules, json_costs
from faultbridge.measures.importance import Importance
from faultbridge.recovery.automaton import Strategy
from faultbridge.synthesis.costs import StrategyCosts
from faultbridge.tree.model import FaultTree


@dataclass(frozen=True)
class ReviewDetails:
    """What the page shows beyond the headline figures.

    `mttf_gain` is relative to the fixed order. The `warnings` name the model without its folder.
    """

    tree: FaultTree
    mttf_gain: float
    failure_probability: Range
    failure_probability_fixed_order: Range
    fault_tolerance: float
    machines: list[MachineGroup]
    rules: ToldRules | None
    costs: StrategyCosts | None
    mission: ReviewedMission | None
    curves: UnreliabilityCurves
    ranking: EventRanking
    effects: ReviewedEffects
    provenance: ReviewProvenance
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Review(Result):
    """The headline figures of a report.

    `mttf` is that under `strategy`, or in fixed order if there is no strategy. Where none can be
    synthesized, there is no `mttf_upper_bound` and no `verdict` on how close the MTTF is to it.
    """

    strategy: Strategy | None
    mttf: Range
    mttf_fixed_order: Range
    mttf_upper_bound: float | None
    verdict: str | None
    warnings: tuple[str, ...]
    _details: ReviewDetails = field(repr=False)

    _shown_properties = ("time_unit",)

    @property
    def time_unit(self) -> str | None:
        """The unit of all times, if the options name one."""
        return self._details.provenance.options.time_unit

    def to_json(self) -> dict[str, Any]:
        """What `report --json` prints."""
        details = self._details
        bound = self.mttf_upper_bound
        return {
            "model": asdict(details.provenance.model),
            "strategy_sha256": details.provenance.strategy_sha256,
            **json_time_unit(self.time_unit),
            "mttf": self.mttf.to_json(),
            "mttf_fixed_order": self.mttf_fixed_order.to_json(),
            "mttf_upper_bound": None if bound is None else json_number(bound),
            "verdict": self.verdict,
            "failure_probability": details.failure_probability.to_json(),
            "fault_tolerance": json_number(details.fault_tolerance),
            **json_costs(details.costs),
            **(details.rules.to_json() if details.rules else {}),
            "source": details.provenance.fingerprint,
            "unreliability": _curves_json(details.curves),
            "importance": _importance_json(details.ranking.importance),
            "subsystems": list(map(_subsystem_json, details.effects.subsystems)),
            "effects_in_fixed_order": details.effects.in_fixed_order,
            "versions": dict(details.provenance.versions),
            "warnings": list(self.warnings),
        }


def _curves_json(curves: UnreliabilityCurves) -> list[dict[str, Any]]:
    points = []
    for i, time in enumerate(curves.times):
        point = {
            "time": time,
            **curves.reviewed[i].to_json(),
            "fixed_order": curves.fixed_order[i].to_json(),
            "lower_bound": None if curves.lower_bound is None else curves.lower_bound[i],
        }
        points.append(point)
    return points


def _importance_json(importance: Importance) -> dict[str, Any]:
    events = [{"event": event, "gain": json_number(gain)} for event, gain in importance.gains]
    return {"measure": importance.measure, "events": events, "skipped": list(importance.skipped)}


def _subsystem_json(subsystem: SubsystemEffects) -> dict[str, Any]:
    return {"nodes": list(subsystem.nodes), "states": subsystem.effects.states}
