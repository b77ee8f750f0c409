"""What a strategy's rules are worth: the tree is solved with some of them left out."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.pipeline_protocol import PipelineLike
from faultbridge.synthesis.rules.surroundings import Surroundings
from faultbridge.synthesis.rules.wording import GateRule
from faultbridge.tree.semantics.claim_rules import ClaimRule, FactKind
from faultbridge.tree.semantics.system import System, controlled_gates

LEAST_LOSS = 1e-12  # anything less is rounding


@dataclass(frozen=True)
class RuleEvaluator:
    """Solves a tree in which the gates of some `groups` follow rules, and the others machines."""

    pipeline: PipelineLike
    system: System
    groups: Sequence[Surroundings]
    mission_time: float | None

    def split(self, rules: Collection[GateRule]) -> Split:
        """The tree in which these are all the exceptions that those gates make."""
        system = self._with_rules(rules)
        return self.pipeline.split(system.subsystem(system.outputs))

    def expected_states(self, split: Split) -> float:
        """About how many states the different parts of such a tree have together."""
        parts = {signature(part): part for part in split.parts}
        return sum(map(self.pipeline.part_solver.expected_states, parts.values()))

    def performance(self, split: Split) -> Performance:
        """What such a tree attains."""
        return Performance.of(self.pipeline.solve(split), self.mission_time)

    def _with_rules(self, rules: Collection[GateRule]) -> System:
        nodes = dict(self.system.nodes)
        lists: dict[str, list[ClaimRule]] = {}
        for group in self.groups:
            nodes |= {name: node for name, node in group.system.nodes.items() if name not in nodes}
            lists |= {gate: [] for gate in group.gates}
        remembering = set()
        for each in rules:
            lists[each.gate].append(each.rule)
            if any(fact.kind is FactKind.MACHINE_STATE for fact in each.rule.facts):
                remembering.add(each.gate)
        replaced = lists.keys() - remembering
        machines = [
            m for m in self.system.machines or () if not set(controlled_gates(m)) <= replaced
        ]
        by_gate = {gate: tuple(own_rules) for gate, own_rules in lists.items()}
        return replace(self.system, nodes=nodes, machines=tuple(machines), rules=by_gate)


def relative_loss(full: Performance, reduced: Performance) -> float:
    """By what fraction of its objective a strategy gets worse; it is negative if it gets better.

    >>> relative_loss(Performance(4.0), Performance(3.0))
    0.25
    >>> relative_loss(Performance(4.0, unreliability=0.25), Performance(5.0, unreliability=0.5))
    1.0
    """
    if full.unreliability is not None and reduced.unreliability is not None:
        return _relative_rise(full.unreliability, reduced.unreliability)
    if full.mttf == reduced.mttf == math.inf:
        return _relative_rise(float(full.failure_probability), float(reduced.failure_probability))
    if full.mttf == math.inf:
        return 1.0
    return -_relative_rise(float(full.mttf), float(reduced.mttf)) or 0.0


def _relative_rise(before: float, after: float) -> float:
    if not before:
        return math.inf if after else 0.0
    rise = after / before - 1
    return rise if abs(rise) > LEAST_LOSS else 0.0
