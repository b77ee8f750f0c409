"""A fault tree's model cut off beyond its more probable states.

Every failure has a cost, and a run may spend only so much. A failure that costs more than is left
leads to the one state *beyond*, about which nothing is known. If that failure is known not to end
the run, it first leads to a state that lasts until any further event can have failed.
Storm explores the rest as usual.
"""

import math
import statistics
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from faultbridge.encode.expr import FALSE, Expr, all_of, binary, const, equals, ite, operands_first
from faultbridge.encode.merging import guard_and_rate_of_any
from faultbridge.encode.model import FAILED_LABEL, Branch, Command, Model, Variable
from faultbridge.encode.tree import CommandKind, Encoding

BEYOND_LABEL = "beyond"

# What a failure of the median probability costs. Costs are whole numbers.
USUAL_COST = 8

_GOING_ON_WITH_A_ROUND = (CommandKind.DECISION, CommandKind.FOLLOW_UP, CommandKind.DEPENDENT)

# From a failure rate to the cost of that failure.
CostOfRate = Callable[[float], int]


def costs_by_probability(rates: Iterable[float], horizon: float) -> CostOfRate:
    """Costs that grow with the logarithm of the odds against a failure within the `horizon`.

    `rates` are the tree's own. The sum over a state's failures then says how unlikely it is.
    """

    def surprise(rate: float) -> float:
        return math.log1p(1 / max(rate * horizon, 1e-300))

    usual = statistics.median([surprise(rate) for rate in rates] or [1.0]) or 1.0
    return lambda rate: max(round(USUAL_COST * surprise(rate) / usual), 1)


def truncated(
    encoding: Encoding, cost_of: CostOfRate, allowance: int, total_rate: Fraction
) -> Model:
    """The model in which a run may spend the `allowance`, with the label "beyond".

    A failure that is known to end the run costs nothing. In no state may the rates of all events
    add up to more than the `total_rate`.
    """
    model = encoding.model
    still_working, beyond = allowance + 1, allowance + 2
    spent = Variable("spent", 0, bounds=(0, beyond), note="the cost of the failures so far")
    is_within = binary("<=", spent.expr, const(allowance))
    commands = []
    too_dear: dict[int, list[Command]] = {still_working: [], beyond: []}
    for command, step in zip(model.commands, encoding.steps):
        if command.rate is None or step.kind is CommandKind.FATAL:
            commands.append(replace(command, guard=is_within & command.guard))
            continue
        afterwards = binary("+", spent.expr, _cost(command.rate, cost_of))
        is_affordable = binary("<=", afterwards, const(allowance))
        branches = [
            _paying(branch, spent, ite(effect.occurs, afterwards, spent.expr))
            for branch, effect in zip(command.branches, step.effects)
        ]
        guard = all_of([is_within, is_affordable, command.guard])
        commands.append(replace(command, guard=guard, branches=tuple(branches)))
        outside = beyond if _may_end_the_run(command, encoding) else still_working
        too_dear[outside].append(replace(command, guard=~is_affordable & command.guard))

    forgotten = {variable.name: const(variable.initial) for variable in model.variables}
    for outside, dear in too_dear.items():
        commands += _merged(dear, is_within, Branch(forgotten | {spent.name: const(outside)}))
    if too_dear[still_working]:
        onwards = (Branch({spent.name: const(beyond)}),)
        waits = equals(spent.expr, still_working)
        commands.append(Command("any event fails", waits, onwards, const(total_rate)))
    labels = {**model.labels, BEYOND_LABEL: equals(spent.expr, beyond)}
    variables = (*model.variables, spent)
    return replace(model, variables=variables, commands=tuple(commands), labels=labels)


def _may_end_the_run(command: Command, encoding: Encoding) -> bool:
    """Whether a timed command can fail the output, by itself or by a step that follows at once."""
    if any(step.kind in _GOING_ON_WITH_A_ROUND for step in encoding.steps):
        return True
    ended = operands_first([encoding.model.labels[FAILED_LABEL]])
    outputs = {node.value for node in ended if node.op == "var"}
    return any(not outputs.isdisjoint(branch.updates) for branch in command.branches)


def _cost(rate: Expr, cost_of: CostOfRate) -> Expr:
    """The cost of a failure at this rate. Dormancy counts, but no further factor does."""
    if rate.op == "ite":
        condition, then, otherwise = rate.args
        return ite(condition, _cost(then, cost_of), _cost(otherwise, cost_of))
    if rate.args:
        return _cost(rate.args[0], cost_of)
    return const(cost_of(float(rate.value))) if rate.op == "const" else const(USUAL_COST)


def _paying(branch: Branch, spent: Variable, afterwards: Expr) -> Branch:
    return replace(branch, updates={**branch.updates, spent.name: afterwards})


def _merged(timed: list[Command], condition: Expr, branch: Branch) -> list[Command]:
    """One command that takes this branch whenever any of these would have been taken."""
    if not timed:
        return []
    any_is_enabled, rate = guard_and_rate_of_any(timed)
    guard = condition & any_is_enabled
    return [] if guard is FALSE else [Command("the run goes beyond", guard, (branch,), rate)]
