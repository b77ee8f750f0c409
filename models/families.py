"""The benchmark families of "Fault trees on a diet" at any size.

`python models/families.py FAMILY N...` prints a tree. The structures are those of section 7 of
Junges, Guck, Katoen, Rensink and Stoelinga, Formal Aspects of Computing 29 (2017). The rates, and
what that section leaves open, are those of the benchmark as Virtual Satellite FDIR ships it.
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise


class _Tree:
    """Galileo statements. Each method adds a node and returns its name."""

    def __init__(self) -> None:
        self._statements: list[str] = []

    def event(self, name: str, rate: float, dormancy: float = 0) -> str:
        self._statements.append(f"{name} lambda={rate} dorm={dormancy}")
        return name

    def events(self, name: str, count: int, rate: float, dormancy: float = 0) -> list[str]:
        return [self.event(each, rate, dormancy) for each in _numbered(name, count)]

    def gate(self, name: str, kind: str, *inputs: str) -> str:
        self._statements.append(" ".join([name, kind, *inputs]))
        return name

    def needing(self, name: str, needed: int, inputs: Sequence[str]) -> str:
        """What fails when fewer than `needed` of the inputs work. One input needs no gate."""
        count = len(inputs)
        _check_range("the number needed", needed, 1, count)
        if count == 1:
            return inputs[0]
        if needed == 1:
            return self.gate(name, "and", *inputs)
        if needed == count:
            return self.gate(name, "or", *inputs)
        return self.gate(name, f"{count - needed + 1}of{count}", *inputs)

    def series(self, name: str, inputs: Sequence[str]) -> str:
        return self.needing(name, len(inputs), inputs)

    def parallel(self, name: str, inputs: Sequence[str]) -> str:
        return self.needing(name, 1, inputs)

    def text(self, top: str) -> str:
        statements = [f"toplevel {top}", *reversed(self._statements)]
        return "".join(f"{statement};\n" for statement in statements)


def _check_range(what: str, value: int, least: int, most: int | None = None) -> None:
    if most is None and value < least:
        raise ValueError(f"{what} must be at least {least}")
    if most is not None and not least <= value <= most:
        raise ValueError(f"{what} must be from {least} to {most}")


def _numbered(name: str, count: int) -> list[str]:
    _check_range(f'the number of "{name}" units', count, 1)
    return [f"{name}{number}" for number in range(1, count + 1)]


def _computer(tree: _Tree, name: str, interfaces: int, *supply: str) -> str:
    """The example computer of NASA's fault tree handbook."""
    spare_cpu = tree.event(f"{name}_SpareCpu", 1e-4)
    sockets = [
        tree.gate(f"{cpu}Socket", "wsp", tree.event(cpu, 1e-4), spare_cpu)
        for cpu in _numbered(f"{name}_Cpu", 2)
    ]
    slots = tree.events(f"{name}_Slot", 5, 6e-5)
    if interfaces:
        _memory_interfaces(tree, name, interfaces, slots)
    hardware = tree.event(f"{name}_Hardware", 5e-5)
    software = tree.event(f"{name}_Software", 6e-5)
    units = [
        tree.parallel(f"{name}_Processing", sockets),
        tree.needing(f"{name}_Memory", 3, slots),
        tree.parallel(f"{name}_Buses", tree.events(f"{name}_Bus", 2, 1e-6)),
        tree.series(f"{name}_Console", [hardware, software, *supply]),
    ]
    return tree.series(name, units)


def _memory_interfaces(tree: _Tree, name: str, count: int, slots: Sequence[str]) -> None:
    """One interface serves all five slots. Of two, each serves two, and both the middle one."""
    interfaces = tree.events(f"{name}_Interface", count, 5e-5)
    if count == 1:
        tree.gate(f"{name}_CutAll", "fdep", *interfaces, *slots)
        return
    tree.gate(f"{name}_CutLow", "fdep", interfaces[0], *slots[:2])
    both = tree.gate(f"{name}_Interfaces", "and", *interfaces)
    tree.gate(f"{name}_CutMiddle", "fdep", both, slots[2])
    tree.gate(f"{name}_CutHigh", "fdep", interfaces[1], *slots[3:])


def example_computers(computers: int, needed: int, interfaces: int, grid: bool) -> str:
    """HECS: computers with 0 to 2 memory interfaces that can fail.

    With `grid`, each has a supply, and all of these are on one power grid.
    """
    _check_range("the number of interfaces", interfaces, 0, 2)
    tree = _Tree()
    names = _numbered("Computer", computers)
    if grid:
        supplies = [tree.event(f"{name}_Supply", 6e-5) for name in names]
        tree.gate("Blackout", "fdep", tree.event("Grid", 1e-5), *supplies)
        farm = [_computer(tree, name, interfaces, supply) for name, supply in zip(names, supplies)]
    else:
        farm = [_computer(tree, name, interfaces) for name in names]
    return tree.text(tree.needing("Farm", needed, farm))


def _computing_module(tree: _Tree, name: str, power: str, spare_memory: str) -> str:
    disk = tree.event(f"{name}_Disk", 8)
    backup = tree.event(f"{name}_Backup", 8, 0.5)
    units = [
        tree.gate(f"{name}_Disks", "wsp", disk, backup),
        tree.series(f"{name}_Processing", [tree.event(f"{name}_Cpu", 0.05), power]),
        tree.gate(f"{name}_Memories", "wsp", tree.event(f"{name}_Memory", 0.003), spare_memory),
    ]
    return tree.series(name, units)


def _multiprocessor(tree: _Tree, name: str, modules: int, double_power: bool) -> str:
    supplies = tree.events(f"{name}_Supply", 2 if double_power else 1, 0.6)
    power = tree.parallel(f"{name}_Power", supplies)
    # Two modules have one spare memory, and an odd one out joins a pair.
    spares = tree.events(f"{name}_SpareMemory", max(1, modules // 2), 0.003, 0.5)
    computing = [
        _computing_module(tree, module, power, spares[index % len(spares)])
        for index, module in enumerate(_numbered(f"{name}_Module", modules))
    ]
    bus = tree.event(f"{name}_Bus", 2e-4)
    return tree.series(name, [bus, tree.parallel(f"{name}_Computing", computing)])


def multiprocessors(systems: int, needed: int, modules: int, double_power: bool) -> str:
    """MCS: a farm of systems, each of which needs its bus and one of its computing modules."""
    tree = _Tree()
    names = _numbered("System", systems)
    farm = [_multiprocessor(tree, name, modules, double_power) for name in names]
    return tree.text(tree.needing("Farm", needed, farm))


def _drive(tree: _Tree, name: str, motor_rate: float, switch_rate: float, dormancy: float) -> str:
    """A motor and its backup, with a switch that has to outlast the first."""
    motor = tree.event(f"{name}_Motor", motor_rate)
    backup = tree.event(f"{name}_Backup", motor_rate, dormancy)
    switch = tree.event(f"{name}_Switch", switch_rate)
    stuck = tree.gate(f"{name}_Stuck", "pand", switch, motor)
    motors = tree.gate(f"{name}_Motors", "wsp" if dormancy else "csp", motor, backup)
    return tree.series(name, [stuck, motors])


def _sensor_set(tree: _Tree, name: str) -> str:
    """Four sensors on one cable, of which three are needed."""
    sensors = tree.events(f"{name}_Sensor", 4, 0.05)
    tree.gate(f"{name}_Cut", "fdep", tree.event(f"{name}_Cable", 0.03), *sensors)
    return tree.needing(name, 3, sensors)


def railway_crossing(sensors: int, barriers: int, detailed_controller: bool) -> str:
    """RC: sets of sensors, barriers, and a controller that is one event or an example computer."""
    tree = _Tree()
    sets = [_sensor_set(tree, name) for name in _numbered("Set", sensors)]
    drives = [_drive(tree, name, 0.08, 0.015, 0.5) for name in _numbered("Barrier", barriers)]
    if detailed_controller:
        controller = _computer(tree, "Controller", 1)
    else:
        controller = tree.event("Controller", 0.03)
    units = [controller, tree.series("Sets", sets), tree.series("Barriers", drives)]
    return tree.text(tree.series("Crossing", units))


def _sensor_filter(tree: _Tree, name: str, steps: int) -> str:
    sensors = tree.events(f"{name}_Sensor", steps + 1, 0.2)
    orders = [
        tree.gate(f"{second}Next", "pand", first, second) for first, second in pairwise(sensors)
    ]
    in_order = tree.parallel(f"{name}_InOrder", orders)
    unmasked = tree.gate(f"{name}_Unmasked", "pand", sensors[0], tree.event(f"{name}_Mask", 0.2))
    core = tree.event(f"{name}_Core", 0.3)
    guard = tree.event(f"{name}_Guard", 0.25)
    unguarded = tree.gate(f"{name}_Unguarded", "pand", guard, tree.event(f"{name}_Input", 0.2))
    return tree.series(name, [in_order, unmasked, core, unguarded])


def sensor_filters(filters: int, steps: int) -> str:
    """SF: filters in series. One is lost if `steps` + 1 of its sensors fail in their order."""
    _check_range("the number of steps", steps, 1)
    tree = _Tree()
    chain = [_sensor_filter(tree, name, steps) for name in _numbered("Filter", filters)]
    return tree.text(tree.series("Filters", chain))


def cardiac_assist(drives: int, needed: int, supplies: bool) -> str:
    """HCAS: processors, drives and pumps.

    With `supplies`, all motors are on one power supply, and all pumps on another.
    """
    tree = _Tree()
    names = _numbered("Drive", drives)
    cpus = [tree.event("Cpu", 5e-5), tree.event("SpareCpu", 5e-5, 0.5)]
    control = tree.series("Control", [tree.event("Crossbar", 2e-5), tree.event("Supervisor", 2e-5)])
    tree.gate("Uncontrolled", "fdep", control, *cpus)
    pumps = tree.events("Pump", 2, 1e-4)
    spare_pump = tree.event("SparePump", 1e-4)
    if supplies:
        motors = [f"{name}_{motor}" for name in names for motor in ("Motor", "Backup")]
        tree.gate("MotorsOff", "fdep", tree.event("MotorSupply", 1e-5), *motors)
        tree.gate("PumpsOff", "fdep", tree.event("PumpSupply", 1e-5), *pumps, spare_pump)
    processing = tree.gate("Cpus", "wsp", *cpus)
    driving = tree.needing("Drives", needed, [_drive(tree, name, 1e-4, 1e-6, 0) for name in names])
    lines = [tree.gate(f"{pump}Line", "csp", pump, spare_pump) for pump in pumps]
    return tree.text(tree.series("Assist", [processing, driving, tree.parallel("Pumping", lines)]))


FAMILIES: dict[str, Callable[..., str]] = {
    "hecs": example_computers,
    "mcs": multiprocessors,
    "rc": railway_crossing,
    "sf": sensor_filters,
    "hcas": cardiac_assist,
}


def _parameters(family: str) -> list[str]:
    return list(inspect.signature(FAMILIES[family]).parameters)


def _usage() -> str:
    forms = [f"families.py {name} {' '.join(_parameters(name)).upper()}" for name in FAMILIES]
    return "usage: " + "\n       ".join(forms)


def main(arguments: Sequence[str]) -> None:
    """Print the tree that the arguments name. A yes or no is 1 or 0."""
    family, *numbers = arguments or [""]
    is_complete = family in FAMILIES and len(numbers) == len(_parameters(family))
    if not is_complete or not all(map(str.isdecimal, numbers)):
        sys.exit(_usage())
    try:
        print(FAMILIES[family](*map(int, numbers)), end="")
    except ValueError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
