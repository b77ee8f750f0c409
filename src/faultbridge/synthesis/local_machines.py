"""A strategy for a module that is too large to solve: the fixed order, as each gate sees it.

Whether a spare is free can depend on every failure in the module, and no machine of a useful size
knows all that. So each gate's machine watches a *neighbourhood*: its own units, and those of its
nearest rivals. It answers every failure, however far the module is from its start. It can err only
by claiming a spare that a rival has taken for reasons beyond the neighbourhood.
"""

from collections.abc import Collection, Hashable
from dataclasses import replace
from fractions import Fraction

from faultbridge.encode.tree import Reductions
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.static_top import INTERNAL
from faultbridge.reduce.modules.symmetry.pools import simple_pools
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.runtime.graphs import reachable
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.pool_machine import always_claiming_machine, can_be_tracked
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.solved_system import solve_system
from faultbridge.synthesis.stateless import stateless_machine
from faultbridge.tree.model import FORWARDING, Event, Gate, Kind, Node, children_first
from faultbridge.tree.semantics.system import System

_MOST_STATES_OF_ONE_GATE = 5_000
_MOST_RIVALS_TRIED = 12


class LocalSynthesizer:
    """Makes the machines of gates whose neighbourhoods have about `most_states` at most.

    Rates make no difference to the fixed order, so neighbourhoods of one shape are solved once.
    """

    def __init__(self, most_states: float) -> None:
        self._most_states = most_states
        self._known: dict[Hashable, tuple[list[str], SynthesizedMachine | None]] = {}

    def machines(self, module: System) -> list[SynthesizedMachine]:
        """The machines for all spare gates of a module."""
        machines = []
        served: set[str] = set()
        for pool in filter(can_be_tracked, simple_pools(module)):
            if machine := always_claiming_machine(pool):
                machines.append(machine)
                served.update(pool.gate_of.values())
        for gate in module.gates([Kind.SPARE]):
            if gate.spares and gate.name not in served:
                machines += filter(None, [self._machine_of(gate, module)])
        return [machine for machine in machines if machine.is_saved]

    def _machine_of(self, gate: Gate, module: System) -> SynthesizedMachine | None:
        """A gate with too many spares does without the last. With one, it needs no state."""
        for count in range(len(gate.spares), 1, -1):
            shortened = replace(gate, children=gate.children[: count + 1])
            if states_by_shape(_neighbourhood(module, [shortened])) <= _MOST_STATES_OF_ONE_GATE:
                machine = self._solved(self._largest_neighbourhood(shortened, module))
                if machine is not None:
                    return machine
        with_one_spare = replace(gate, children=gate.children[:2])
        return stateless_machine(with_one_spare, EventSets(module.subsystem([gate.primary])))

    def _largest_neighbourhood(self, gate: Gate, module: System) -> System:
        def rivals(name: str) -> list[str]:
            spares = module.gate(name).spares
            return [rival.name for spare in spares for rival in module.spare_gates_of(spare)]

        gates = [gate]
        for name in list(reachable([gate.name], rivals))[1 : _MOST_RIVALS_TRIED + 1]:
            larger = [*gates, module.gate(name)]
            if states_by_shape(_neighbourhood(module, larger)) <= self._most_states:
                gates = larger
        return _neighbourhood(module, gates)

    def _solved(self, neighbourhood: System) -> SynthesizedMachine | None:
        key = signature(neighbourhood)
        if key not in self._known:
            self._known[key] = (list(neighbourhood.nodes), _machine_for_output(neighbourhood))
        names, machine = self._known[key]
        return machine and machine.renamed(dict(zip(names, neighbourhood.nodes)))


def _machine_for_output(system: System) -> SynthesizedMachine | None:
    """The machine of the gate that is the output; None if the rounds cannot be listed as guards."""
    others = {gate.name for gate in system.gates([Kind.SPARE])} - set(system.outputs)
    try:
        solved = solve_system(system, "given", Reductions())
        return read_back(round_graph(solved, omitted_gates=others), solved.event_sets).minimized()
    except (InputError, LimitError):
        return None


def _neighbourhood(module: System, gates: list[Gate]) -> System:
    """These gates and all below them, with the first as the output.

    Anything can fail there that can in the module, and at the same rate. A trigger from outside
    becomes an event that no machine sees.
    """
    with_gates = {**module.nodes, **{gate.name: gate for gate in gates}}
    inside = set(children_first(with_gates, [gate.name for gate in gates]))
    spare_gates = [name for name in module.nodes if name in inside and module.nodes[name].kind]
    nodes: dict[str, Node] = {}
    for name in children_first(with_gates, spare_gates):
        node = with_gates[name]
        nodes[name] = _with_plain_rate(node) if isinstance(node, Event) else node
    for dependency in module.gates(FORWARDING):
        dependents = [name for name in dependency.dependents if name in inside]
        if dependents:
            trigger = dependency.trigger
            if trigger not in inside:
                trigger = f"{INTERNAL}{trigger}"
                nodes[trigger] = Event(trigger, Fraction(1), dorm=Fraction(1))
            nodes[dependency.name] = replace(dependency, children=(trigger, *dependents))
    cold = _surely_cold(module, inside, nodes)
    return System(nodes, (gates[0].name,), module.semantics, cold, frozenset())


def _with_plain_rate(event: Event) -> Event:
    rate = Fraction(1 if event.fails_over_time else 0)
    probability = event.prob and (event.prob if event.prob == 1 else Fraction(1, 2))
    return Event(event.name, rate, dorm=Fraction(0), prob=probability)


def _surely_cold(
    module: System, inside: Collection[str], nodes: dict[str, Node]
) -> dict[str, tuple[str, ...]]:
    """The events that cannot fail before a gate within the neighbourhood activates their unit."""
    cold = {}
    for name, units in module.activated_by.items():
        event = module.nodes.get(name)
        if name in inside and isinstance(event, Event) and not event.dorm:
            holders = [gate for unit in units for gate in module.spare_gates_of(unit)]
            if all(nodes.get(gate.name) == gate for gate in holders):
                cold[name] = units
    primaries = {node.children[0] for node in nodes.values() if node.kind is Kind.SPARE}
    return {name: units for name, units in cold.items() if primaries.isdisjoint(units)}
