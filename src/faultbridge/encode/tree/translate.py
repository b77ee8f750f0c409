"""The Markov automaton of a fault tree, as guarded commands."""

from typing import Literal

from faultbridge.encode.expr import ZERO, binary
from faultbridge.encode.model import FAILED_LABEL, Model
from faultbridge.encode.tree.canonical import CanonicalForm
from faultbridge.encode.tree.command_list import CommandList
from faultbridge.encode.tree.compact import CompactCommandList
from faultbridge.encode.tree.encoding import Encoding
from faultbridge.encode.tree.instantaneous import (
    add_decisions,
    add_follow_up,
    add_single_dependents,
    add_start,
)
from faultbridge.encode.tree.plan import EncodingPlan, Reductions
from faultbridge.encode.tree.timed import add_failure
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System


def encode(
    system: System,
    claims: Literal["given", "free"] = "given",
    reductions: Reductions | None = None,
    compact: bool = False,
    symmetry: Symmetry = (),
) -> Encoding:
    """The Markov automaton of a system, with the label "failed" where all its outputs have failed.

    Claims that are "given" are made by the system's machines, or in fixed order if it has none.
    Those that are "free" are choices of the model. By default all reductions are on.

    No state is enumerated. There is a command for each basic event, and one for each way in which
    a spare gate can decide. Its updates are a whole round of the step rule.

    A `compact` model is for writing to a file. Its text is shorter, and a command also takes the
    steps that must follow it at once, which its effects list as joined. The copies of a
    `symmetry` are counted, so the names in a state only stand for some of those copies.
    """
    _check_lifetimes_are_markovian(system)
    plan = EncodingPlan(system, claims == "free", reductions or Reductions(), compact)
    if plan.free_claims:
        plan.structure.check_claims_are_free()
    canonical = CanonicalForm(plan) if plan.reductions.canonical else None
    if compact:
        commands: CommandList = CompactCommandList(plan, canonical)
    else:
        commands = CommandList(plan, canonical, symmetry)
    _add_all_commands(commands)
    return _encoding(commands)


def _check_lifetimes_are_markovian(system: System) -> None:
    for event in system.events:
        if event.distribution:
            raise InputError(
                f"{quoted(event.name)} has a {event.distribution.name} lifetime, "
                "which a Markov model cannot hold; it is supported where only static gates "
                "lie above it and the tree is split into parts",
                event.place,
            )


def _add_all_commands(commands: CommandList) -> None:
    """Add the commands by priority: each kind is enabled only while no earlier kind is."""
    commands.add_sorting()
    has_started = add_start(commands)
    ready = has_started & ~commands.state.ended()
    decision_is_due = add_decisions(commands, ready)
    ready &= ~decision_is_due
    follow_up_is_due = add_follow_up(commands, ready)
    ready &= ~follow_up_is_due
    dependent_is_due = add_single_dependents(commands, ready)
    ready &= ~dependent_is_due
    for event in commands.plan.system.events:
        if event.rate and event.name not in commands.counting.never_first_to_fail:
            add_failure(commands, event, ready)
    commands.add_fatal_failures(ready)


def _encoding(commands: CommandList) -> Encoding:
    plan = commands.plan
    state = commands.state
    parameters = commands.parameters.identifiers
    model = Model(
        kind="ma",
        variables=(*plan.variables.values(), *commands.counting.variables),
        commands=tuple(commands.commands),
        labels={FAILED_LABEL: state.ended()},
        parameters=tuple(parameters.values()),
    )
    failed = {name: state.failed(name) for name in plan.owners_of(VariableKind.FAILED)}
    phases = ZERO
    for event in plan.system.events:
        phases = binary("+", phases, state.number(VariableKind.COUNT, event.name))
    machine_numbers = range(len(plan.system.machines or ()))
    machines = tuple(state.number(VariableKind.MACHINE, str(number)) for number in machine_numbers)
    shared_spares = plan.owners_of(VariableKind.TAKEN)
    taken = {name: state.flag(VariableKind.TAKEN, name) for name in shared_spares}
    return Encoding(model, tuple(commands.meanings), failed, phases, machines, parameters, taken)
