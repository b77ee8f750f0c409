"""The timed commands of a fault tree: a basic event fails by itself, or passes an Erlang phase."""

from functools import partial

from faultbridge.encode.expr import ONE, REAL_ONE, TRUE, Expr, all_of, binary, equals, ite
from faultbridge.encode.model import Branch
from faultbridge.encode.tree.command_list import CommandHead, CommandList
from faultbridge.encode.tree.encoding import CommandKind, CommandMeaning
from faultbridge.encode.tree.round import failure_round
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.model import Event, Gate, Kind


def add_failure(commands: CommandList, event: Event, ready: Expr) -> None:
    """Add the commands of an event that has a failure rate. Time passes where `ready` holds."""
    name = event.name
    guard = _guard(commands, event, ready)
    rate = _rate(commands, event)
    if event.phases > 1:
        phase = commands.state.number(VariableKind.COUNT, name)
        in_last_phase = equals(phase, event.phases - 1)
        _add_next_phase(commands, name, guard & ~in_last_phase, rate)
        guard &= in_last_phase
    head = CommandHead(CommandMeaning(CommandKind.FAILURE, name), f"{name} fails", guard, rate)
    before = commands.running.with_working(name)
    commands.add_round(head, before, partial(failure_round, first={name: TRUE}))


def _add_next_phase(commands: CommandList, name: str, guard: Expr, rate: Expr) -> None:
    phase = commands.plan.variables[VariableKind.COUNT, name]
    head = CommandHead(CommandMeaning(CommandKind.PHASE, name), f"{name} ages", guard, rate)
    commands.add(head, [Branch({phase.name: binary("+", phase.expr, ONE)})])


def _guard(commands: CommandList, event: Event, ready: Expr) -> Expr:
    """Where an event can fail. A factor of 0 is part of the guard, so that no rate is ever 0."""
    state = commands.state
    is_warm_or_active = TRUE if event.dorm else state.is_active(event.name)
    is_first_of_equals = commands.counting.stands_for_any(event.name)
    guard = all_of([*is_first_of_equals, ~state.failed(event.name), is_warm_or_active, ready])
    for rdep in _rdeps_on(commands, event):
        if rdep.value == 0:
            guard &= ~state.fired(rdep)
    return guard


def _rate(commands: CommandList, event: Event) -> Expr:
    """An event's rate, times its dormancy factor, the factor of each rdep, and its equal copies."""
    state = commands.state
    number = commands.parameters.number
    rate = number(event, "rate")
    if event.dorm:
        dormant_rate = binary("*", rate, number(event, "dorm"))
        rate = ite(state.is_active(event.name), rate, dormant_rate)
    for rdep in _rdeps_on(commands, event):
        if rdep.value != 0:
            factor = ite(state.fired(rdep), number(rdep, "value"), REAL_ONE)
            rate = binary("*", rate, factor)
    for count in commands.counting.counts_of(event.name):
        rate = binary("*", rate, count)
    return rate


def _rdeps_on(commands: CommandList, event: Event) -> list[Gate]:
    dependencies = commands.plan.system.dependencies_on(event.name)
    return [dependency for dependency in dependencies if dependency.kind is Kind.RDEP]
