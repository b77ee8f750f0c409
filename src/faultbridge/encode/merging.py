"""Commands that have one and the same branch, merged so that its updates are written once."""

from dataclasses import replace

from faultbridge.encode.expr import REAL_ZERO, Expr, all_of, any_of, ite, total
from faultbridge.encode.model import Command, Model
from faultbridge.encode.race import factored

# Merged instantaneous commands lose their own actions. That has to save more assignments than this.
_MOST_REPEATED_ASSIGNMENTS = 500


def with_shared_branches_merged(model: Model) -> Model:
    """A model with the same states and values, in which one command stands for each such group."""
    groups: dict[tuple[bool, tuple[int, ...]], list[Command]] = {}
    for command in model.commands:
        is_timed = command.rate is not None
        groups.setdefault((is_timed, tuple(map(id, command.branches))), []).append(command)
    commands: list[Command] = []
    for number, group in enumerate(groups.values()):
        commands += [_merged(group, number)] if _is_worth_merging(group) else group
    return replace(model, commands=tuple(commands))


def _is_worth_merging(group: list[Command]) -> bool:
    first, *others = group
    if first.rate is not None:
        return bool(others)
    assignments = sum(len(branch.updates) for branch in first.branches)
    return assignments * len(others) > _MOST_REPEATED_ASSIGNMENTS


def _merged(group: list[Command], number: int) -> Command:
    first = group[0]
    label = f"{first.label}, or one of {len(group) - 1} other steps with the same result"
    guard, rate = guard_and_rate_of_any(group)
    action = f"merged{number}" if rate is None else None
    return Command(label, guard, first.branches, rate, action)


def guard_and_rate_of_any(group: list[Command]) -> tuple[Expr, Expr | None]:
    """The condition that any of these commands is enabled, and the sum of their rates, if timed."""
    common, own_conditions = factored([command.guard for command in group])
    guard = all_of([*common, any_of(own_conditions)])
    if group[0].rate is None:
        return guard, None
    rates = []
    for command, condition in zip(group, own_conditions):
        assert command.rate is not None
        rates.append(ite(condition, command.rate, REAL_ZERO))
    return guard, total(rates)
