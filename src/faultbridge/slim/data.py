"""The data of a whole model: its state variables, its ports, and the faults injected into them."""

from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from faultbridge.encode.expr import Expr
from faultbridge.runtime.errors import InputError, listed
from faultbridge.slim.drivers import PortDriver, find_drivers
from faultbridge.slim.fault_effects import find_fault_effects
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.modes import ModeConditions, mode_conditions
from faultbridge.slim.port_values import PortValues
from faultbridge.slim.terms import number_literals, type_of
from faultbridge.slim.variables import StateVariable, data_variable, variables_in


@dataclass(frozen=True)
class Injection:
    """A compiled fault effect on stored data: while `in_error_state` holds, it has `value`.

    `inputs` are the identifiers of the variables that the two expressions read.
    """

    in_error_state: Expr
    value: Expr
    inputs: frozenset[str]


@dataclass(frozen=True)
class DataModel:
    """What a state of the model consists of, and how ports get their values from it.

    Attributes:
        instances: All components and error models, parents first.
        elements: All their data ports and data subcomponents.
        literals: The number of each enumeration literal.
        stored: The variables of the elements that keep a value: those that are neither
            inputs nor driven.
        drivers: The flows and connections into each driven port.
        injections: The fault effects on stored data, each variable after those that it reads.
    """

    instances: list[Instance]
    elements: list[DataElement]
    literals: Mapping[str, int]
    modes: ModeConditions
    stored: Mapping[DataElement, StateVariable]
    drivers: Mapping[DataElement, list[PortDriver]]
    values: PortValues
    injections: Mapping[StateVariable, list[Injection]]

    @property
    def variables(self) -> list[StateVariable]:
        """All state variables: the modes, and then the stored data."""
        return [*self.modes.variables.values(), *self.stored.values()]


def build_data_model(root: Instance) -> DataModel:
    """The data model of an instance and all within it. Wrong wiring is refused here."""
    instances = root.walk()
    elements = [element for instance in instances for element in instance.members_of(DataElement)]
    literals = number_literals(elements)
    modes = mode_conditions(instances)
    drivers = find_drivers(instances)
    fault_effects = find_fault_effects(instances, modes)

    stored: dict[DataElement, StateVariable] = {}
    for element in elements:
        if not element.is_input and element not in drivers:
            number = len(modes.variables) + len(stored)
            stored[element] = data_variable(element, number, literals)

    values = PortValues(literals, modes, stored, drivers, fault_effects)
    for element in elements:  # so that a fault shows even in a port that nothing reads
        values.read(element, element.declared.name.place)
    injections = _in_dependency_order(_injections_into_stored_data(values))
    values.forget_reads()
    return DataModel(instances, elements, literals, modes, stored, drivers, values, injections)


def _injections_into_stored_data(values: PortValues) -> dict[StateVariable, list[Injection]]:
    injections: dict[StateVariable, list[Injection]] = {}
    for element, effects in values.fault_effects.items():
        if element not in values.stored:
            continue
        compiler = values.compiler(element.owner)
        compiled = []
        for effect in effects:
            value = compiler.compile(effect.value, type_of(element))
            inputs = frozenset(variables_in(effect.in_error_state, value))
            compiled.append(Injection(effect.in_error_state, value, inputs))
        injections[values.stored[element]] = compiled
    return injections


def _in_dependency_order(
    injections: Mapping[StateVariable, list[Injection]],
) -> dict[StateVariable, list[Injection]]:
    depends_on = {}
    for variable, own in injections.items():
        others_read = variables_in(*(injection.value for injection in own)) - {variable.name}
        depends_on[variable] = [other for other in injections if other.name in others_read]
    try:
        order = list(TopologicalSorter(depends_on).static_order())
    except CycleError as error:
        cycle = error.args[1][1:]  # graphlib names the first node of the cycle twice
        paths = listed(variable.path for variable in cycle)
        raise InputError(f"the fault effects on {paths} read each other", cycle[0].place) from None
    return {variable: injections[variable] for variable in order}
