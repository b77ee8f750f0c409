"""How a strategy's rules, and its figures beside the fixed order's, are printed."""

from textwrap import wrap
from typing import TYPE_CHECKING

from faultbridge.runtime.text import figure

if TYPE_CHECKING:
    from faultbridge.jobs.explain import ExplainResult
    from faultbridge.jobs.strategy_rules import ToldRules
    from faultbridge.jobs.synthesize import SynthesisResult

_WIDTH = 100
_MOST_RULES_IN_SHORT = 40


def rule_lines(told: "ToldRules") -> list[str]:
    """The default, each exception with its gain, and the notes."""
    from faultbridge.jobs.strategy_rules import gain_text

    has_gains = any(rule.gain is not None for rule in told.rules)
    lines = [told.lead()]
    shown = told.rules[:_MOST_RULES_IN_SHORT] if told.is_quick else told.rules
    for number, rule in enumerate(shown, start=1):
        gain = f" (gain: {gain_text(rule.gain)})" if has_gains else ""
        lines.append(f"{number:3}. {told.text_of(rule)}{gain}")
    if len(shown) < len(told.rules):
        lines.append(f"The command `explain` lists all {len(told.rules):,} rules.")
    return lines + [line for note in told.notes() for line in paragraph(note)]


def paragraph(text: str) -> list[str]:
    """A long sentence as lines. No name or flag is broken."""
    return wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)


def fault_tolerance_rows(result: "SynthesisResult | ExplainResult") -> list[list[str]]:
    """The row of a table that compares the fault tolerance, if that has been done."""
    costs = result._costs
    if not costs or costs.fault_tolerance is None or costs.fault_tolerance_fixed_order is None:
        return []
    is_same = costs.fault_tolerance == costs.fault_tolerance_fixed_order
    other = "as in fixed order"
    if not is_same:
        other = f"{figure(costs.fault_tolerance_fixed_order)} in fixed order"
    return [["Fault tolerance", f"{figure(costs.fault_tolerance)} ({other})"]]
