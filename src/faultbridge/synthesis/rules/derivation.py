"""Rules that do what the machines of some gates do: learnt from their situations, and proved."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultbridge.measures.chain import Flags
from faultbridge.recovery.decision_list import Examples, ListRule
from faultbridge.recovery.shortest_list import shortest_list
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.runtime.errors import LimitError
from faultbridge.synthesis.rules.pools import CountedGates, counted_gates
from faultbridge.synthesis.rules.situations import (
    ExploredRounds,
    Situations,
    distinct_columns,
    explore_rounds,
)
from faultbridge.synthesis.rules.surroundings import Surroundings
from faultbridge.tree.model import NO_OUTPUT, PRIORITY, STATIC, Gate
from faultbridge.tree.semantics.claim_rules import ClaimRule, Fact, FactKind, RulesByGate
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


class DerivedRules(NamedTuple):
    """The rules of some gates. If they `are_of_pool`, all gates have the same."""

    by_gate: RulesByGate
    are_of_pool: bool


def derive_rules(
    surroundings: Surroundings, most_transitions: int, most_states: int
) -> DerivedRules:
    """Rules that take the tree through the same states as the machines, until the gates are moot.

    A claim in a round that ends the run may be arbitrary. So such a round is learnt from only if
    the rules would otherwise survive it.
    """
    pool = counted_gates(surroundings)
    if pool is None:
        _check_machines_are_small(surroundings.system, most_transitions)
    system, symmetry = pool or (surroundings.system, ())
    explored = explore_rounds(system, symmetry, most_states)
    gates = [surroundings.system.gate(name) for name in surroundings.gates]
    counted = [~rounds.ends for rounds in explored.rounds]
    while True:
        if pool is None:
            rules = {gate.name: _rules_of(gate, surroundings, explored, counted) for gate in gates}
        else:
            rules = _rules_of_pool(gates, surroundings, pool, explored, counted)
        departures = explored.departures(rules)
        if departures is None:
            raise LimitError("a seq or mutex above them lets a claim decide what can fail")
        if not any(departs.any() for departs in departures):
            return DerivedRules(rules, are_of_pool=pool is not None)
        assert any((departs & ~old).any() for departs, old in zip(departures, counted))
        counted = [old | departs for departs, old in zip(departures, counted)]


def _check_machines_are_small(system: System, most_transitions: int) -> None:
    if sum(len(machine.transitions) for machine in system.machines or ()) > most_transitions:
        raise LimitError(f"their machines have more than {most_transitions:,} transitions")


def _rules_of(
    gate: Gate, surroundings: Surroundings, explored: ExploredRounds, counted: Sequence[Flags]
) -> tuple[ClaimRule, ...]:
    """A gate's rules. They ask for the state of a machine only if the tree's does not tell."""
    if not _examples(explored.situations([gate], [], counted), []).exceptions:
        return ()
    facts = list(_facts_of_the_tree(gate, surroundings))
    situations = explored.situations([gate], facts, counted)
    if not _facts_tell_the_claim(situations):
        facts += _facts_of_the_machines(gate, surroundings.system)
        situations = explored.situations([gate], facts, counted)
    tests = _tests(facts, situations)
    examples = _examples(situations, list(tests))
    answers = [*gate.spares, None]
    return tuple(_claim_rules(shortest_list(examples), list(tests.values()), examples, answers))


def _rules_of_pool(
    gates: list[Gate],
    surroundings: Surroundings,
    pool: CountedGates,
    explored: ExploredRounds,
    counted: Sequence[Flags],
) -> dict[str, tuple[ClaimRule, ...]]:
    """The same rules for all gates. They say when to decline, and name no copy but their own."""
    first = gates[0]
    copies = pool.names
    facts = [Fact(FactKind.LOST, (first.primary,))]
    facts += [f for f in _facts_of_the_tree(first, surroundings) if copies.isdisjoint(f.nodes)]
    named = explored.situations(gates, facts, counted)
    takes_any_spare = np.atleast_2d(named.is_taken.any(axis=0))
    situations = Situations(named.facts, np.ones_like(takes_any_spare), takes_any_spare)
    if not _facts_tell_the_claim(situations):
        raise LimitError("their machine remembers more than how many gates and spares are left")
    tests = _tests(facts, situations)
    examples = replace(_examples(situations, list(tests)), first_for_rules=1)
    learnt = _claim_rules(shortest_list(examples), list(tests.values()), examples, [None, None])
    rules = tuple(learnt)
    return {
        gate.name: tuple(rule.renamed({first.primary: gate.primary}) for rule in rules)
        for gate in gates
    }


def _facts_of_the_tree(gate: Gate, surroundings: Surroundings) -> Iterator[Fact]:
    """What a rule may ask, with the facts that say most to a reader first."""
    system = surroundings.system
    named = [
        node
        for name, node in reversed(list(system.nodes.items()))
        if node.kind not in NO_OUTPUT
        if not name.startswith(INTERNAL) or name in surroundings.stand_for
    ]
    gates = [node for node in named if isinstance(node, Gate)]
    above_priority = Structure(system).above(each.name for each in system.gates(PRIORITY))
    yield from (Fact(FactKind.LOST, (unit,)) for unit in gate.children)
    yield from (Fact(FactKind.FAILED, (other.name,)) for other in gates)
    yield from (Fact(FactKind.FREE, (spare,)) for spare in gate.spares)
    yield from (Fact(FactKind.FAILED, (node.name,)) for node in named if node.kind is None)
    for other in gates:
        # Canonical states, by which gains are found, keep less of a gate above a priority gate.
        if other.name != gate.name and above_priority.keys().isdisjoint(other.children):
            yield from _facts_of_gate(other)
    yield from (Fact(FactKind.FREE_SPARES, number=n) for n in range(2, len(gate.spares) + 1))


def _facts_of_gate(gate: Gate) -> list[Fact]:
    if gate.kind in PRIORITY:
        return [Fact(FactKind.FAIL_SAFE, (gate.name,))]
    if gate.kind in STATIC:
        counts = range(1, gate.threshold)
        return [Fact(FactKind.FAILED_INPUTS, (gate.name,), count) for count in counts]
    return [Fact(FactKind.USES, (gate.name, unit)) for unit in gate.children]


def _facts_of_the_machines(gate: Gate, system: System) -> Iterator[Fact]:
    """The states and inputs of a gate's machines. With the free spares, these tell its claim."""
    machines = system.machines_of.get(gate.name, [])
    watched = dict.fromkeys(event for machine in machines for event in machine.events)
    yield from (Fact(FactKind.FAILS_NOW, (event,)) for event in watched)
    for position, machine in enumerate(machines):
        for state in range(machine.states):
            yield Fact(FactKind.MACHINE_STATE, number=state, machine=position)


def _facts_tell_the_claim(situations: Situations) -> bool:
    """Whether no two situations differ only in what the gate takes."""
    with_claims = np.vstack([situations.facts, situations.is_taken])
    return len(distinct_columns(situations.facts).T) == len(distinct_columns(with_claims).T)


def _tests(facts: Sequence[Fact], situations: Situations) -> dict[int, Fact]:
    """Each fact and each negation by the situations in which it holds; of equal ones the first."""
    tests: dict[int, Fact] = {}
    for fact, holds in zip(facts, situations.facts):
        tests.setdefault(_as_bits(holds), fact)
        if fact.kind is not FactKind.LOST:  # the loss of any other unit reads badly
            tests.setdefault(_as_bits(~holds), fact.negated())
    for fact, holds in zip(facts, situations.facts):
        tests.setdefault(_as_bits(~holds), fact.negated())
    return tests


def _examples(situations: Situations, holds: Sequence[int]) -> Examples:
    """The answers are the gate's spares, and then to decline."""
    declines = ~situations.is_taken.any(axis=0)
    is_open = np.vstack([situations.is_free, np.ones_like(declines)])
    is_right = np.vstack([situations.is_taken, declines])
    return Examples(holds, list(map(_as_bits, is_open)), list(map(_as_bits, is_right)))


def _claim_rules(
    rules: list[ListRule], tests: list[Fact], examples: Examples, answers: Sequence[str | None]
) -> Iterator[ClaimRule]:
    """The list in the tree's terms. A rule names the lost unit wherever that is always the same."""
    left = examples.all
    for rule in rules:
        reached = left & examples.reached_by(rule)
        losses = [
            test
            for test, fact in enumerate(tests)
            if fact.kind is FactKind.LOST and fact.is_true and not reached & ~examples.holds[test]
        ]
        facts = tuple(tests[test] for test in dict.fromkeys([*losses, *rule.tests]))
        yield ClaimRule(facts, answers[rule.answer])
        left &= ~reached


def _as_bits(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
