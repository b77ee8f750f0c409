"""A whole strategy as rules, each with what it gains."""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from faultbridge.measures.lifetime import Lifetime
from faultbridge.measures.similar_parts import shape
from faultbridge.recovery.automaton import Strategy
from faultbridge.reduce.modules.fatal_triggers import without_fatal_triggers
from faultbridge.runtime import progress, worker
from faultbridge.runtime.errors import InternalError, LimitError, listed
from faultbridge.runtime.graphs import connected
from faultbridge.runtime.text import counted
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.pipeline_protocol import PipelineLike
from faultbridge.synthesis.rules.derivation import DerivedRules, derive_rules
from faultbridge.synthesis.rules.first_claims import unusual_first_claims
from faultbridge.synthesis.rules.gains import RuleEvaluator, relative_loss
from faultbridge.synthesis.rules.surroundings import Surroundings, SurroundingsFinder
from faultbridge.synthesis.rules.wording import GateRule, group_text, like_rules
from faultbridge.synthesis.stateless import stateless_machine
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.system import System, controlled_gates

_AGREEMENT = 1e-6  # between what the rules attain and what the machines do
_LIKE_GATES_IN_SHORT = 12
_IN_A_HARD_MODULE = "their module is too large to solve"

_Derivation = tuple[Surroundings, DerivedRules | LimitError]


class RuleLimits(NamedTuple):
    """How large the machines and the surroundings of a group of gates may be.

    Gains are computed if the trees without each rule promise at most `states_for_gains` in all.
    """

    transitions: int
    states: int
    states_for_gains: float


@dataclass(frozen=True)
class StrategyRule:
    """An exception to the listed order of the spares, in words, for one or more `gates`.

    `gain` is the fraction of the objective that is lost without it; None if it was not computed.
    """

    text: str
    gates: tuple[str, ...]
    gain: float | None
    _short_text: str = field(default="", repr=False)  # it names only some of many like gates


class Unexplained(NamedTuple):
    """Gates whose machines have not been put as rules, and why not."""

    gates: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Explanation:
    """The `rules` of a strategy, and the `gain` of all of them over the fixed order, if known.

    `first_claims` are those of the `unexplained` gates that depart from the fixed order at once.
    """

    rules: tuple[StrategyRule, ...]
    unexplained: tuple[Unexplained, ...]
    first_claims: Mapping[str, str | None]
    gain: float | None


class Attained(NamedTuple):
    """What a tree attains under a strategy and in fixed order."""

    under_strategy: Performance
    fixed_order: Performance

    @staticmethod
    def of(under_strategy: Lifetime, fixed_order: Lifetime, time: float | None) -> "Attained":
        """What these lifetimes allow, in a mission if there is a `time`."""
        return Attained(Performance.of(under_strategy, time), Performance.of(fixed_order, time))


def explain_strategy(
    pipeline: PipelineLike,
    strategy: Strategy,
    mission_time: float | None,
    attained: Attained | None,
    limits: RuleLimits,
    in_hard_modules: Set[str] = frozenset(),
) -> Explanation:
    """The rules of a strategy, with their gains for a mission, or without one for the MTTF.

    There are no gains unless it is known what is `attained`. No rules are sought for the gates
    `in_hard_modules`.
    """
    as_written = without_fatal_triggers(pipeline.check(strategy))
    system = as_written.subsystem(as_written.outputs)
    deriver = _Deriver(system, strategy, limits)
    for gates in _groups_to_explain(system):
        if in_hard_modules.isdisjoint(gates):
            deriver.add_group(gates)
        else:
            deriver.unexplained.append(Unexplained(tuple(gates), _IN_A_HARD_MODULE))
    groups = like_rules(deriver.rules)
    gains: Sequence[float | None] | None = None
    if groups and attained:
        evaluator = RuleEvaluator(pipeline, system, deriver.explained, mission_time)
        of_machines = attained.under_strategy
        with suppress(LimitError):  # the rules are of use without their gains too
            gains = _gains(groups, deriver.rules, evaluator, of_machines, limits.states_for_gains)
    rules = [
        _strategy_rule(group, gain) for group, gain in zip(groups, gains or [None] * len(groups))
    ]
    total = attained and relative_loss(attained.under_strategy, attained.fixed_order)
    without_rules = [gate for each in deriver.unexplained for gate in each.gates]
    first_claims = unusual_first_claims(system, without_rules)
    return Explanation(tuple(rules), tuple(deriver.unexplained), first_claims, total)


def _strategy_rule(group: list[GateRule], gain: float | None) -> StrategyRule:
    gates = tuple(rule.gate for rule in group)
    return StrategyRule(group_text(group), gates, gain, group_text(group, _LIKE_GATES_IN_SHORT))


def _groups_to_explain(system: System) -> Iterator[list[str]]:
    """The spare gates that share a spare or a machine, unless they plainly keep the fixed order."""
    gates = [gate.name for gate in system.gates([Kind.SPARE]) if gate.spares]
    position = {name: number for number, name in enumerate(gates)}
    linked = [*system.rival_groups, *map(controlled_gates, system.machines or ())]
    among_gates = [[name for name in names if name in position] for names in linked]
    links = [(names[0], name) for names in among_gates for name in names]
    for group in connected(gates, links):
        if not all(_always_asks_for_its_spare(system.gate(name), system) for name in group):
            yield sorted(group, key=position.__getitem__)


def _always_asks_for_its_spare(gate: Gate, system: System) -> bool:
    machines = system.machines_of.get(gate.name)
    if len(gate.spares) > 1 or not machines or machines[0].states > 1:
        return False
    usual = stateless_machine(gate, EventSets(system.subsystem([gate.primary])))
    if usual is None or set(usual.automaton.events) != set(machines[0].events):
        return False
    return set(usual.automaton.transitions) <= set(machines[0].transitions)


class _Deriver:
    """Collects the `rules` of one group of gates after the other. Like groups are derived once."""

    def __init__(self, system: System, strategy: Strategy, limits: RuleLimits) -> None:
        self.rules: list[GateRule] = []
        self.explained: list[Surroundings] = []
        self.unexplained: list[Unexplained] = []
        self._system = system
        self._limits = limits
        self._finder = SurroundingsFinder(system)
        self._number_of = {id(machine): n for n, machine in enumerate(strategy.automata, start=1)}
        self._known: dict[Hashable, _Derivation] = {}

    def add_group(self, gates: list[str]) -> None:
        """Derive the rules of some gates, or note why that cannot be done."""
        surroundings = self._finder.around(gates)
        like, derived = self._derived_for_like(surroundings)
        if isinstance(derived, LimitError):
            self.unexplained.append(Unexplained(tuple(gates), str(derived)))
            return
        self.explained.append(surroundings)
        new_name = dict(zip(like.system.nodes, surroundings.system.nodes))
        for like_gate, rules in derived.by_gate.items():
            gate = new_name[like_gate]
            numbers = [self._number_of[id(m)] for m in self._system.machines_of.get(gate, ())]
            details = (surroundings.stand_for, numbers, derived.are_of_pool)
            for position, rule in enumerate(rules):
                self.rules.append(GateRule(gate, position, rule.renamed(new_name), *details))

    def _derived_for_like(self, surroundings: Surroundings) -> _Derivation:
        """The first surroundings of the same shape as these, and what came of them."""
        names = surroundings.system.nodes
        roles = tuple(
            (name in surroundings.gates, name in surroundings.stand_for) for name in names
        )
        key = (shape(surroundings.system), roles)
        if key not in self._known:
            progress.report(f"deriving the rules of {listed(surroundings.gates, 2)}")
            try:
                derived = derive_rules(surroundings, self._limits.transitions, self._limits.states)
                self._known[key] = (surroundings, derived)
            except LimitError as error:
                self._known[key] = (surroundings, error)
        return self._known[key]


def _gains(
    groups: list[list[GateRule]],
    rules: list[GateRule],
    evaluator: RuleEvaluator,
    of_machines: Performance,
    most_states: float,
) -> Sequence[float] | None:
    """For each group of rules, what is lost without it; None if that takes too many states."""
    with_all_rules = evaluator.split(rules)
    states = evaluator.expected_states(with_all_rules)
    if states * (len(groups) + 1) > most_states:
        return None
    splits = []
    for group in groups:
        left_out = set(map(id, group))
        splits.append(evaluator.split([rule for rule in rules if id(rule) not in left_out]))
    if states + sum(map(evaluator.expected_states, splits)) > most_states:
        return None
    progress.report(f"solving the tree without each of {counted(len(groups), 'rule')}")
    with_all, *without_each = worker.in_parallel(evaluator.performance, [with_all_rules, *splits])
    if abs(relative_loss(of_machines, with_all)) > _AGREEMENT:
        attained = with_all.figure_against(of_machines)
        expected = of_machines.figure_against(with_all)
        raise InternalError(f"the rules attain {attained:.12g}, but the machines {expected:.12g}")
    return [relative_loss(with_all, performance) for performance in without_each]
