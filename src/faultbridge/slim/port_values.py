"""The value of each port and of all data, as an expression over the state variables.

Stored data is a state variable. An input or a driven port is not: connections and flows act at
once, so its value is a function of the state.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from faultbridge.encode.expr import Expr, all_of, ite
from faultbridge.runtime.errors import InputError, Place, listed
from faultbridge.runtime.graphs import reachable
from faultbridge.slim.drivers import PortDriver
from faultbridge.slim.fault_effects import FaultEffect
from faultbridge.slim.instances import DataElement, Instance
from faultbridge.slim.modes import ModeConditions
from faultbridge.slim.terms import TermCompiler, TermScope, type_of
from faultbridge.slim.variables import StateVariable, default_value


@dataclass
class PortValues:
    """Works out the value of a port when it is first read, and remembers what has been read."""

    literals: Mapping[str, int]
    modes: ModeConditions
    stored: Mapping[DataElement, StateVariable]
    drivers: Mapping[DataElement, list[PortDriver]]
    fault_effects: Mapping[DataElement, list[FaultEffect]]

    _values: dict[DataElement, Expr] = field(default_factory=dict)
    # The ports being worked out, innermost last, each with its nominal value once that is known.
    _unfinished: dict[DataElement, Expr | None] = field(default_factory=dict)
    _computed_from: dict[DataElement, set[DataElement]] = field(
        default_factory=lambda: defaultdict(set)
    )
    _read: set[DataElement] = field(default_factory=set)

    def compiler(self, instance: Instance) -> TermCompiler:
        """What compiles the expressions that are written in an instance."""
        return TermCompiler(self.literals, TermScope(instance, self.read))

    def read(self, element: DataElement, place: Place) -> Expr:
        """The value of a port or of data in the current state. `place` is where it is read."""
        self._read.add(element)
        if self._unfinished:
            reader, nominal_value = next(reversed(self._unfinished.items()))
            self._computed_from[reader].add(element)
            if reader is element and nominal_value is not None:
                return nominal_value  # a fault effect such as x + 1 reads its own target
        if element in self.stored:
            return self.stored[element].expr
        if element in self._unfinished:
            raise self._cycle_through(element, place)
        if element not in self._values:
            self._values[element] = self._work_out(element)
        return self._values[element]

    def forget_reads(self) -> None:
        """Start anew the record that `read_so_far` gives."""
        self._read.clear()

    def read_so_far(self) -> set[DataElement]:
        """The ports and data that have been read, directly or through connections and flows."""
        return set(reachable(self._read, self._computed_from.__getitem__))

    def _work_out(self, port: DataElement) -> Expr:
        """A fault effect overrides the port's drivers, and a driver overrides its default."""
        port_type = type_of(port)
        self._unfinished[port] = None
        value = default_value(port, self.literals)
        for driver in self.drivers.get(port, ()):
            source = self.compiler(driver.instance).compile(driver.flow.source, port_type)
            value = ite(self._is_driving(driver, port), source, value)
        self._unfinished[port] = value
        for effect in self.fault_effects.get(port, ()):
            faulty = self.compiler(port.owner).compile(effect.value, port_type)
            value = ite(effect.in_error_state, faulty, value)
        del self._unfinished[port]
        return value

    def _is_driving(self, driver: PortDriver, port: DataElement) -> Expr:
        """The condition that a driver is switched on and the components at its ends are active."""
        conditions = [self.modes.active[port.owner]]
        source = driver.flow.source
        if source.op == "name" and "." in source.name.text:
            subcomponent = driver.instance.find_data(source.name).owner
            conditions.append(self.modes.active[subcomponent])
        conditions.append(self.modes.is_in(driver.instance, *driver.flow.modes))
        return all_of(conditions)

    def _cycle_through(self, port: DataElement, place: Place) -> InputError:
        unfinished = list(self._unfinished)
        cycle = unfinished[unfinished.index(port) :]
        paths = listed(member.path for member in cycle)
        return InputError(f"connections and flows form a cycle through {paths}", place)
