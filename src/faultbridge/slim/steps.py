"""One step of the model as a guarded command.

A step has phases: assign, restart what becomes active, inject faults, check the invariants.
Each phase reads the result of the one before, but a command's updates all read the old state.
So each phase's expressions get the updates so far substituted into them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, ite, substitute
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import DataModel, Injection
from faultbridge.slim.events import JointTransition
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.labels import SlimLabel
from faultbridge.slim.timing import Timing
from faultbridge.slim.variables import StateVariable, variables_in

TICK = SlimLabel("tick", "time")


@dataclass(frozen=True)
class GuardedStep:
    """While `guard` holds, the transitions with these `labels` can fire and make the `updates`.

    The updates are keyed by the identifiers of state variables, and all read the old state.
    """

    labels: tuple[SlimLabel, ...]
    guard: Expr
    updates: dict[str, Expr]


def expressions_in(steps: Iterable[GuardedStep]) -> list[Expr]:
    """The guards and the assigned values of some steps."""
    expressions = []
    for step in steps:
        expressions.append(step.guard)
        expressions += step.updates.values()
    return expressions


def substituted(expression: Expr, values: Mapping[str, Expr]) -> Expr:
    """An expression with some variables replaced by their `values`."""
    return substitute([expression], values)[0]


def initial_state(data: DataModel, timing: Timing) -> dict[str, Expr]:
    """The first value of each variable: its default, or what a starting error state injects."""
    state = {variable.name: variable.default for variable in data.variables}
    for variable, injections in data.injections.items():
        for injection in injections:
            if substituted(injection.in_error_state, state) is TRUE:
                state[variable.name] = substituted(injection.value, state)
    for invariant in timing.invariants.values():
        if substituted(invariant.is_met, state) is FALSE:
            mode = invariant.mode
            problem = f"the while condition of {quoted(mode.text)} does not hold at the start"
            raise InputError(problem, mode.place)
    return state


@dataclass(frozen=True)
class StepComposer:
    """Puts the phases of a step together into one guard and one set of updates."""

    data: DataModel
    timing: Timing

    def transition_step(self, joint: JointTransition) -> GuardedStep:
        """The step in which some transitions fire. It must meet the invariants of their targets."""
        assigned = {}
        invariants = []
        for transition in joint.participants:
            assigned.update(transition.updates)
            invariant = self.timing.invariants.get((transition.instance, transition.target_mode))
            if invariant is not None:
                invariants.append(invariant.condition)
        updates = self._with_consequences(assigned)
        guard = all_of([joint.guard, *substitute(invariants, updates)])
        labels = tuple(transition.label for transition in joint.participants)
        return GuardedStep(labels, guard, updates)

    def tick_step(self, timed_updates: Mapping[str, Expr]) -> GuardedStep:
        """The step in which time passes. It must meet all invariants."""
        updates = self._with_consequences(timed_updates)
        invariants = [invariant.is_met for invariant in self.timing.invariants.values()]
        return GuardedStep((TICK,), all_of(substitute(invariants, updates)), updates)

    def _with_consequences(self, assigned: Mapping[str, Expr]) -> dict[str, Expr]:
        updates = dict(assigned)
        # Parents come first, since a parent's restart decides which of its children are active.
        for instance, switching_variables in self._restarting.items():
            if not switching_variables.isdisjoint(updates):
                self._restart_on_activation(instance, updates)
        for variable, injections in self.data.injections.items():
            value = _injected_value(variable, injections, updates)
            if value is not variable.expr:
                updates[variable.name] = value
        return updates

    @cached_property
    def _restarting(self) -> dict[Instance, set[str]]:
        """The instances with an `activation` mode, and the variables that switch each on."""
        return {
            instance: variables_in(self.data.modes.active[instance])
            for instance in self.data.instances
            if instance.starting_mode and instance.starting_mode.start == "activation"
        }

    def _restart_on_activation(self, instance: Instance, updates: dict[str, Expr]) -> None:
        """Add to `updates` that an instance's mode and data are reset if it is activated."""
        was_active = self.data.modes.active[instance]
        is_activated = ~was_active & substituted(was_active, updates)
        if is_activated is FALSE:
            return
        stored = self.data.stored
        own_data = [stored[data] for data in instance.members_of(DataElement) if data in stored]
        for variable in (self.data.modes.variables[instance], *own_data):
            otherwise = updates.get(variable.name, variable.expr)
            updates[variable.name] = ite(is_activated, variable.default, otherwise)


def _injected_value(
    variable: StateVariable, injections: list[Injection], updates: Mapping[str, Expr]
) -> Expr:
    """The value of stored data after a step with these updates, its fault effects included."""
    is_assigned = variable.name in updates
    value = updates.get(variable.name, variable.expr)
    for injection in injections:
        if not is_assigned and injection.inputs.isdisjoint(updates):
            continue  # the step changes nothing that the injection depends on
        applies, faulty = substitute([injection.in_error_state, injection.value], updates)
        if not is_assigned and variable.name in injection.inputs:
            # An effect such as x + 1 is applied on entering its state, not again to its result.
            applies &= ~injection.in_error_state
        value = ite(applies, faulty, value)
    return value
