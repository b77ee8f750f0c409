"""A strategy's rules as the results of `synthesize`, `explain` and `report` tell them."""

import math
from dataclasses import dataclass
from typing import Any

from faultbridge.jobs.results import json_number
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.objective import Objective
from faultbridge.runtime.errors import listed
from faultbridge.runtime.text import counted
from faultbridge.synthesis.costs import StrategyCosts
from faultbridge.synthesis.rules.explanation import Explanation, RuleLimits, StrategyRule
from faultbridge.synthesis.rules.gains import LEAST_LOSS

# The rules add a few seconds at most to a synthesis or a report. `explain` takes its time.
QUICK = RuleLimits(transitions=2_000, states=100_000, states_for_gains=60_000)
THOROUGH = RuleLimits(transitions=100_000, states=2_000_000, states_for_gains=math.inf)

# No failure rate is known well enough for a smaller gain to count.
_NEGLIGIBLE_GAIN = 1e-4
_LEAST_GAIN_IN_PERCENT = 1e-4
_MOST_FIRST_CLAIMS_IN_SHORT = 12
_GAINS_BY_EXPLAIN = "The command `explain` computes what each rule gains."


@dataclass(frozen=True)
class ToldRules:
    """The `explanation` of a `strategy` for an `objective`. If it `is_quick`, there may be more."""

    explanation: Explanation
    strategy: Strategy
    objective: Objective
    is_quick: bool

    @property
    def rules(self) -> tuple[StrategyRule, ...]:
        """The exceptions to the listed order."""
        return self.explanation.rules

    @property
    def is_negligible(self) -> bool:
        """Whether there are exceptions, and all of them together make next to no difference."""
        gain = self.explanation.gain
        return bool(self.rules) and gain is not None and abs(gain) < _NEGLIGIBLE_GAIN

    def text_of(self, rule: StrategyRule) -> str:
        """A rule in words. Only `explain` names all of many like gates."""
        return rule._short_text if self.is_quick else rule.text

    def lead(self) -> str:
        """The sentence before the rules."""
        if self.rules:
            return "Use spares in the listed order, except:"
        if self.explanation.unexplained:
            return "All gates but those named below use spares in the listed order."
        return "Use spares in the listed order, with no exception."

    def notes(self) -> list[str]:
        """The sentences after the rules."""
        notes = []
        gates = [gate for rule in self.rules for gate in rule.gates]
        if len(set(gates)) < len(gates):
            notes.append("Of a gate's rules, the first that applies counts.")
        if any(rule.gain is not None for rule in self.rules):
            change = "MTTF falls" if self.objective.time is None else f"{self._figure} rises"
            notes.append(f"A rule's gain is how much the {change} without it.")
        elif self.rules:
            notes.append(_GAINS_BY_EXPLAIN if self.is_quick else "The gains could not be computed.")
        if self.is_negligible:
            notes.append(self._on_negligible_gain())
        cure = " The command `explain` tries harder." if self.is_quick else ""
        for reason, names in self._unexplained_by_reason().items():
            notes.append(f"No rules were derived for {listed(names)}: {reason}.{cure}")
        if self.explanation.first_claims:
            notes.append(self._on_first_claims())
        return notes

    def to_json(self) -> dict[str, Any]:
        """The keys that `--json` has for the rules."""
        rules = [
            {"text": rule.text, "gain": _json_figure(rule.gain), "gates": list(rule.gates)}
            for rule in self.rules
        ]
        unexplained = [gate for each in self.explanation.unexplained for gate in each.gates]
        return {
            "rules": rules,
            "gates_without_rules": unexplained,
            "gain": _json_figure(self.explanation.gain),
            "gain_is_negligible": self.is_negligible,
        }

    @property
    def _figure(self) -> str:
        return self.objective.figure_name

    def _on_negligible_gain(self) -> str:
        gain = abs(self.explanation.gain or 0)
        amount = f"by {gain:.2g} of it" if gain else f"by less than {LEAST_LOSS:g} of it"
        tolerance = 10.0 ** (math.floor(math.log10(gain or LEAST_LOSS)) + 1)
        largest = max((machine.states for machine in self.strategy.automata), default=0)
        price = f", for a machine of {counted(largest, 'state')}" if largest > 1 else ""
        return (
            f"The gain is negligible: all exceptions together change the {self._figure} {amount}"
            f"{price}. The simple strategy is the listed order with no exception; "
            f"`synthesize --tolerance {tolerance:g}` gives up the gain for the fewest states."
        )

    def _on_first_claims(self) -> str:
        first_claims = self.explanation.first_claims.items()
        claims = [f"{gate} claims {spare or 'no spare'}" for gate, spare in first_claims]
        shown = claims[:_MOST_FIRST_CLAIMS_IN_SHORT] if self.is_quick else claims
        rest = f", and {len(claims) - len(shown)} more" if len(shown) < len(claims) else ""
        return (
            "Some of these gates leave the listed order as soon as their primary is the first "
            f"event to fail: {', '.join(shown)}{rest}."
        )

    def _unexplained_by_reason(self) -> dict[str, list[str]]:
        by_reason: dict[str, list[str]] = {}
        for gates, reason in self.explanation.unexplained:
            by_reason.setdefault(reason, []).extend(gates)
        return by_reason


def gain_text(gain: float | None) -> str:
    """A relative gain for a table.

    >>> gain_text(0.04061), gain_text(4.4e-8), gain_text(0.0), gain_text(None)
    ('4.06 %', '4.4e-08', 'none', '?')
    """
    if gain is None:
        return "?"
    if math.isinf(gain):
        return "infinite" if gain > 0 else "-infinite"
    if abs(gain) < _LEAST_GAIN_IN_PERCENT:
        return f"{gain:.2g}" if gain else "none"
    return f"{float(f'{100 * gain:.3g}'):g} %"


def json_costs(costs: StrategyCosts | None) -> dict[str, Any]:
    """The keys that compare a strategy with the fixed order, if that has been done."""
    if costs is None:
        return {}
    stretches = [
        {
            "from": excess.start,
            "until": json_number(excess.end),
            "worst_time": excess.worst_time,
            "unreliability": excess.unreliability,
            "unreliability_fixed_order": excess.other,
        }
        for excess in costs.riskier or ()
    ]
    return {
        "fault_tolerance": _json_figure(costs.fault_tolerance),
        "fault_tolerance_fixed_order": _json_figure(costs.fault_tolerance_fixed_order),
        "riskier_than_fixed_order": None if costs.riskier is None else stretches,
    }


def _json_figure(number: float | None) -> float | str | None:
    if number is None:
        return None
    return "-inf" if number == -math.inf else json_number(number)
