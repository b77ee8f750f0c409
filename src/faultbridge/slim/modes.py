"""The conditions under which an instance is in a mode, and under which it is active."""

from collections.abc import Iterable
from dataclasses import dataclass

from faultbridge.encode.expr import TRUE, Expr, any_of, equals
from faultbridge.slim.instances import Instance
from faultbridge.slim.syntax import Name
from faultbridge.slim.variables import StateVariable, mode_variable


@dataclass(frozen=True)
class ModeConditions:
    """The mode variable of each instance that has modes, and when each instance is active.

    An instance is active while its parent is active and in one of the instance's `in modes`.
    """

    variables: dict[Instance, StateVariable]
    active: dict[Instance, Expr]

    def is_in(self, instance: Instance, *modes: Name) -> Expr:
        """The condition that an instance is in one of these modes. No modes at all mean any."""
        numbers = dict.fromkeys(instance.mode_number(name) for name in modes)
        if not numbers or len(numbers) == len(instance.modes):
            return TRUE
        variable = self.variables[instance]
        return any_of(equals(variable.expr, number) for number in numbers)

    def is_active_in(self, instance: Instance, *modes: Name) -> Expr:
        """The condition that an instance is active and in one of these modes."""
        return self.active[instance] & self.is_in(instance, *modes)


def mode_conditions(instances: Iterable[Instance]) -> ModeConditions:
    """The conditions for all instances of a model, which are given parents first."""
    modes = ModeConditions(variables={}, active={})
    for instance in instances:
        if instance.parent is None:
            modes.active[instance] = TRUE
        else:
            in_modes = instance.subcomponent.modes if instance.subcomponent else ()
            modes.active[instance] = modes.is_active_in(instance.parent, *in_modes)
        if starting_mode := instance.starting_mode:
            number = len(modes.variables)
            modes.variables[instance] = mode_variable(instance, starting_mode, number)
    return modes
