"""The benchmark families of "Fault trees on a diet" at any size: `python models/families.py FAMILY N...` prints a tree.

The structures are those of section 7 of Junges, Guck, Katoen, Rensink and Stoelinga, Formal Aspects of Computing 29
(2017). The rates, and what that section leaves open, are those of the benchmark as Virtual Satellite FDIR ships it.
"""

import inspect
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise


class _Tree:
    """Galileo statements. Each method returns the name of its node, so that calls nest as the tree does."""

    def __init__(self) -> None:
        self._statements: list[str] = []

    def event(self, name: str, rate: float, dormancy: float = 0) -> str:
        self._statements.append(f"{name} lambda={rate} dorm={dormancy}")
        return name

    def gate(self, name: str, kind: str, *inputs: str) -> str:
        self._statements.append(" ".join([name, kind, *inputs]))
        return name

    def needing(self, name: str, needed: int, inputs: Sequence[str]) -> str:
        """What fails when fewer than `needed` of the inputs work. A single input needs no gate."""
        _within("the number needed", needed, 1, len(inputs))
        if len(inputs) == 1:
            return inputs[0]
        kind = (
            "and"
            if needed == 1
            else "or"
            if needed == len(inputs)
            else f"{len(inputs) - needed + 1}of{len(inputs)}"
        )
        return self.gate(name, kind, *inputs)

    def series(self, name: str, inputs: Sequence[str]) -> str:
        return self.needing(name, len(inputs), inputs)

    def text(self, top: str) -> str:
        return "".join(
            f"{statement};\n" for statement in [f"toplevel {top}", *reversed(self._statements)]
        )


def _within(what: str, value: int, least: int, most: int | None = None) -> None:
    if value < least or (most is not None and value > most):
        raise ValueError(
            f"{what} must be {f'at least {least}' if most is None else f'from {least} to {most}'}"
        )


def _numbered(name: str, count: int) -> Iterable[str]:
    _within(f'the number of "{name}" units', count, 1)
    return (f"{name}{number}" for number in range(1, count + 1))


def _computer(tree: _Tree, name: str, interfaces: int, *supply: str) -> str:
    """The example computer of NASA's fault tree handbook."""
    spare = tree.event(f"{name}_SpareCpu", 1e-4)
    sockets = [
        tree.gate(f"{cpu}Socket", "wsp", tree.event(cpu, 1e-4), spare)
        for cpu in _numbered(f"{name}_Cpu", 2)
    ]
    slots = [tree.event(slot, 6e-5) for slot in _numbered(f"{name}_Slot", 5)]
    ports = [tree.event(f"{name}_Interface{number + 1}", 5e-5) for number in range(interfaces)]
    if interfaces == 1:
        tree.gate(f"{name}_CutAll", "fdep", *ports, *slots)
    elif interfaces == 2:  # the middle slot is wired to both
        tree.gate(f"{name}_CutLow", "fdep", ports[0], *slots[:2])
        tree.gate(
            f"{name}_CutMiddle", "fdep", tree.gate(f"{name}_Interfaces", "and", *ports), slots[2]
        )
        tree.gate(f"{name}_CutHigh", "fdep", ports[1], *slots[3:])
    console = [tree.event(f"{name}_Hardware", 5e-5), tree.event(f"{name}_Software", 6e-5), *supply]
    units = [
        tree.needing(f"{name}_Processing", 1, sockets),
        tree.needing(f"{name}_Memory", 3, slots),
        tree.needing(
            f"{name}_Buses", 1, [tree.event(bus, 1e-6) for bus in _numbered(f"{name}_Bus", 2)]
        ),
        tree.series(f"{name}_Console", console),
    ]
    return tree.series(name, units)


def example_computers(computers: int, needed: int, interfaces: int, grid: bool) -> str:
    """HECS: computers with 0 to 2 memory interfaces that can fail. With `grid`, each has a supply on one power grid."""
    _within("the number of interfaces", interfaces, 0, 2)
    tree, names = _Tree(), list(_numbered("Computer", computers))
    supplies = {name: [tree.event(f"{name}_Supply", 6e-5)] if grid else [] for name in names}
    if grid:
        tree.gate(
            "Blackout",
            "fdep",
            tree.event("Grid", 1e-5),
            *(supply for [supply] in supplies.values()),
        )
    return tree.text(
        tree.needing("Farm", needed, [_computer(tree, n, interfaces, *supplies[n]) for n in names])
    )


def _multiprocessor(tree: _Tree, name: str, modules: int, double_power: bool) -> str:
    supplies = [
        tree.event(supply, 0.6) for supply in _numbered(f"{name}_Supply", 2 if double_power else 1)
    ]
    power = tree.needing(f"{name}_Power", 1, supplies)
    # Two modules share a spare memory, and an odd one out joins a pair.
    spares = [
        tree.event(spare, 0.003, 0.5)
        for spare in _numbered(f"{name}_SpareMemory", max(1, modules // 2))
    ]
    computing = []
    for index, module in enumerate(_numbered(f"{name}_Module", modules)):
        disks = tree.event(f"{module}_Disk", 8), tree.event(f"{module}_Backup", 8, 0.5)
        units = [
            tree.gate(f"{module}_Disks", "wsp", *disks),
            tree.series(f"{module}_Processing", [tree.event(f"{module}_Cpu", 0.05), power]),
            tree.gate(
                f"{module}_Memories",
                "wsp",
                tree.event(f"{module}_Memory", 0.003),
                spares[index % len(spares)],
            ),
        ]
        computing.append(tree.series(module, units))
    return tree.series(
        name, [tree.event(f"{name}_Bus", 2e-4), tree.needing(f"{name}_Computing", 1, computing)]
    )


def multiprocessors(systems: int, needed: int, modules: int, double_power: bool) -> str:
    """MCS: a farm of systems, each of which works while its bus and one of its computing modules do."""
    tree = _Tree()
    farm = [
        _multiprocessor(tree, name, modules, double_power) for name in _numbered("System", systems)
    ]
    return tree.text(tree.needing("Farm", needed, farm))


def _drive(tree: _Tree, name: str, motor_rate: float, switch_rate: float, dormancy: float) -> str:
    """A motor and its backup, with a switch that has to outlast the first."""
    motor, backup = (
        tree.event(f"{name}_Motor", motor_rate),
        tree.event(f"{name}_Backup", motor_rate, dormancy),
    )
    stuck = tree.gate(f"{name}_Stuck", "pand", tree.event(f"{name}_Switch", switch_rate), motor)
    return tree.series(
        name, [stuck, tree.gate(f"{name}_Motors", "wsp" if dormancy else "csp", motor, backup)]
    )


def railway_crossing(sensors: int, barriers: int, detailed_controller: bool) -> str:
    """RC: sets of four sensors on a cable, barriers, and a controller that is one event or an example computer."""
    tree, sets = _Tree(), []
    for name in _numbered("Set", sensors):
        members = [tree.event(sensor, 0.05) for sensor in _numbered(f"{name}_Sensor", 4)]
        tree.gate(f"{name}_Cut", "fdep", tree.event(f"{name}_Cable", 0.03), *members)
        sets.append(tree.needing(name, 3, members))
    drives = [_drive(tree, name, 0.08, 0.015, 0.5) for name in _numbered("Barrier", barriers)]
    controller = (
        _computer(tree, "Controller", 1) if detailed_controller else tree.event("Controller", 0.03)
    )
    return tree.text(
        tree.series(
            "Crossing", [controller, tree.series("Sets", sets), tree.series("Barriers", drives)]
        )
    )


def sensor_filters(filters: int, steps: int) -> str:
    """SF: filters in series. One way to lose a filter is that `steps` + 1 of its sensors fail in their order."""
    _within("the number of steps", steps, 1)
    tree, names = _Tree(), list(_numbered("Filter", filters))
    for name in names:
        sensors = [tree.event(sensor, 0.2) for sensor in _numbered(f"{name}_Sensor", steps + 1)]
        orders = [
            tree.gate(f"{second}Next", "pand", first, second) for first, second in pairwise(sensors)
        ]
        causes = [
            tree.needing(f"{name}_InOrder", 1, orders),
            tree.gate(f"{name}_Unmasked", "pand", sensors[0], tree.event(f"{name}_Mask", 0.2)),
            tree.event(f"{name}_Core", 0.3),
            tree.gate(
                f"{name}_Unguarded",
                "pand",
                tree.event(f"{name}_Guard", 0.25),
                tree.event(f"{name}_Input", 0.2),
            ),
        ]
        tree.series(name, causes)
    return tree.text(tree.series("Filters", names))


def cardiac_assist(drives: int, needed: int, supplies: bool) -> str:
    """HCAS: processors, drives and pumps. With `supplies`, all motors share a power supply, and so do all pumps."""
    tree, names = _Tree(), list(_numbered("Drive", drives))
    cpus = tree.event("Cpu", 5e-5), tree.event("SpareCpu", 5e-5, 0.5)
    control = tree.series("Control", [tree.event("Crossbar", 2e-5), tree.event("Supervisor", 2e-5)])
    tree.gate("Uncontrolled", "fdep", control, *cpus)
    pumps, spare = (
        [tree.event(pump, 1e-4) for pump in _numbered("Pump", 2)],
        tree.event("SparePump", 1e-4),
    )
    if supplies:
        motors = [f"{name}_{motor}" for name in names for motor in ("Motor", "Backup")]
        tree.gate("MotorsOff", "fdep", tree.event("MotorSupply", 1e-5), *motors)
        tree.gate("PumpsOff", "fdep", tree.event("PumpSupply", 1e-5), *pumps, spare)
    units = [
        tree.gate("Cpus", "wsp", *cpus),
        tree.needing("Drives", needed, [_drive(tree, name, 1e-4, 1e-6, 0) for name in names]),
        tree.needing(
            "Pumping", 1, [tree.gate(f"{pump}Line", "csp", pump, spare) for pump in pumps]
        ),
    ]
    return tree.text(tree.series("Assist", units))


FAMILIES: dict[str, Callable[..., str]] = {
    "hecs": example_computers,
    "mcs": multiprocessors,
    "rc": railway_crossing,
    "sf": sensor_filters,
    "hcas": cardiac_assist,
}


def main(arguments: Sequence[str]) -> None:
    """Print the tree that the arguments name. A yes or no is 1 or 0."""
    parameters = {
        family: inspect.signature(generator).parameters for family, generator in FAMILIES.items()
    }
    family, *numbers = arguments or [""]
    if (
        family not in FAMILIES
        or len(numbers) != len(parameters[family])
        or not all(map(str.isdecimal, numbers))
    ):
        forms = (
            f"families.py {family} {' '.join(names).upper()}"
            for family, names in parameters.items()
        )
        sys.exit("usage: " + "\n       ".join(forms))
    try:
        print(FAMILIES[family](*map(int, numbers)), end="")
    except ValueError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
