"""The commands of a fault tree that take no time: draws at time 0, decisions, and dependents.

Where a function takes the condition `ready`, its commands are enabled only while that holds.
"""

from functools import partial

from faultbridge.encode.expr import (
    FALSE,
    REAL_ONE,
    TRUE,
    Expr,
    all_of,
    any_of,
    binary,
    const,
    equals,
)
from faultbridge.encode.model import Branch
from faultbridge.encode.tree.command_list import CommandHead, CommandList
from faultbridge.encode.tree.decision import decision_round
from faultbridge.encode.tree.encoding import CommandKind, CommandMeaning
from faultbridge.encode.tree.plan import EncodingPlan
from faultbridge.encode.tree.propagation import is_blocked
from faultbridge.encode.tree.round import failure_round, no_pdep_fires
from faultbridge.encode.tree.state import initial_state
from faultbridge.encode.tree.variables import STAGE_KEY, VariableKind
from faultbridge.tree.model import Event, Gate, Kind


def add_start(commands: CommandList) -> Expr:
    """Add a draw for each prob= event, one after the other, and then the round of those that fail.

    Return the condition under which all that is over.
    """
    plan = commands.plan
    if STAGE_KEY not in plan.variables:
        return TRUE
    for number, event in enumerate(plan.drawn_events):
        _add_draw(commands, event, number)
    all_drawn = len(plan.drawn_events)
    started = all_drawn + 1
    first = {event.name: TRUE for event in plan.system.events if event.prob}
    for event in plan.drawn_events:
        first[event.name] = commands.state.failed(event.name)
    before = initial_state(plan)
    before.set(*STAGE_KEY, const(started))
    stage = plan.variables[STAGE_KEY].expr
    head = CommandHead(CommandMeaning(CommandKind.START), "start", equals(stage, all_drawn))
    commands.add_round(head, before, partial(failure_round, first=first))
    return equals(stage, started)


def _add_draw(commands: CommandList, event: Event, number: int) -> None:
    """Add the draw of the prob= event that has this number. No gate reacts to it yet."""
    stage = commands.plan.variables[STAGE_KEY]
    failed = commands.plan.variables[VariableKind.FAILED, event.name]
    probability = commands.parameters.number(event, "prob")
    next_stage = {stage.name: const(number + 1)}
    branches = [Branch(next_stage | {failed.name: TRUE}, probability)]
    if probability is not REAL_ONE:
        branches.append(Branch(next_stage, binary("-", REAL_ONE, probability)))
    meaning = CommandMeaning(CommandKind.DRAW, event.name)
    commands.add(CommandHead(meaning, f"draw {event.name}", equals(stage.expr, number)), branches)


def add_decisions(commands: CommandList, ready: Expr) -> Expr:
    """Add the choices of the spare gates, which decide one after the other, children first.

    Return the condition under which some gate has to decide.
    """
    earlier_is_undecided = FALSE
    for gate in commands.plan.choosing_gates:
        if gate.name in commands.counting.never_first_to_decide:
            continue
        is_undecided = commands.state.has_lost_unit(gate)
        has_turn = all_of([ready, ~earlier_is_undecided, is_undecided])
        _add_choices_of_gate(commands, gate, has_turn)
        earlier_is_undecided |= is_undecided
    return earlier_is_undecided


def _add_choices_of_gate(commands: CommandList, gate: Gate, has_turn: Expr) -> None:
    """Add a command to claim each spare, and one to decline.

    Without dominated choices, only the first free one of interchangeable spares is offered, and
    a gate that cannot gain by declining does so only if no spare is free.
    """
    structure = commands.plan.structure
    skip_dominated = commands.plan.reductions.dominated
    offered: dict[object, Expr] = {}  # for each kind of spare, whether one so far is free
    for position, spare in enumerate(gate.children[1:], start=1):
        kind = structure.kind_of_spare(spare) if skip_dominated else spare
        is_free = commands.state.is_free(spare)
        already_offered = offered.get(kind, FALSE)
        _add_decision(commands, gate, position, all_of([has_turn, is_free, ~already_offered]))
        offered[kind] = already_offered | is_free
    may_decline = has_turn
    if (skip_dominated or structure.system.always_claim) and structure.never_declines(gate):
        may_decline &= ~any_of(offered.values())
    _add_decision(commands, gate, None, may_decline)


def _add_decision(commands: CommandList, gate: Gate, position: int | None, guard: Expr) -> None:
    spare = None if position is None else gate.children[position]
    label = f"{gate.name} declines" if spare is None else f"{gate.name} claims {spare}"
    head = CommandHead(CommandMeaning(CommandKind.DECISION, gate.name, spare=spare), label, guard)
    commands.add_round(
        head, commands.running, lambda before, _draw: decision_round(before, gate, position)
    )


def add_follow_up(commands: CommandList, ready: Expr) -> Expr:
    """Add the round of the dependents whose trigger failed too late for its own round's event set.

    That happens to a trigger at or above a dynamic gate. Return the condition under which such a
    round is due.
    """
    state = commands.state
    late_dependencies = commands.plan.structure.late
    causes = []
    for dependency in late_dependencies:
        if dependency.kind is Kind.PDEP:
            has_drawn = state.flag(VariableKind.DRAWN, dependency.name)
            causes.append(state.failed(dependency.children[0]) & ~has_drawn)
    for name in _late_dependents(commands.plan):
        causes.append(state.is_pending(name) & ~is_blocked(name, state))
    is_due = any_of(causes)
    if is_due is not FALSE:
        meaning = CommandMeaning(CommandKind.FOLLOW_UP)
        head = CommandHead(meaning, "dependents follow", ready & is_due)
        run = partial(failure_round, first={}, pending=late_dependencies)
        commands.add_round(head, commands.running, run)
    return is_due


def _late_dependents(plan: EncodingPlan) -> list[str]:
    """The dependents that a dynamic gate can trigger, or release from a restriction."""
    names: list[str] = []
    for dependency in plan.structure.late:
        names += dependency.children[1:]
    for name in plan.restricted_dependents:
        restrictions = plan.system.restrictions_on(name)
        if any(_is_above_dynamic_gate(restriction, plan) for restriction in restrictions):
            names.append(name)
    return [name for name in dict.fromkeys(names) if name not in plan.one_by_one_dependents]


def _is_above_dynamic_gate(restriction: str, plan: EncodingPlan) -> bool:
    children = plan.system.nodes[restriction].children
    return any(child in plan.structure.above_dynamic for child in children)


def add_single_dependents(commands: CommandList, ready: Expr) -> Expr:
    """Under dft, add a command for each dependent: any that is pending may be the next to fail.

    Return the condition under which one may.
    """
    conditions = []
    for name in commands.plan.one_by_one_dependents:
        before = commands.running.with_working(name)
        run = partial(failure_round, first={name: TRUE})
        is_forbidden = run(before, no_pdep_fires).breaks_restriction()
        is_due = commands.state.is_pending(name) & ~is_forbidden
        meaning = CommandMeaning(CommandKind.DEPENDENT, name)
        guard = all_of([*commands.counting.stands_for_any(name), ready, is_due])
        commands.add_round(CommandHead(meaning, f"{name} follows", guard), before, run)
        conditions.append(is_due)
    return any_of(conditions)
