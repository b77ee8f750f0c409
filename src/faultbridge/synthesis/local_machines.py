"""Machines for a module that is too large to solve: the fixed order, as each gate sees it.

Whether a spare is free can depend on every failure in the module, and no machine of a useful size
knows all that. So each gate's machine watches a *neighbourhood*: its own units, and those of its
nearest rivals. It answers every failure, however far the module is from its start. It can err only
by claiming a spare that a rival has taken for reasons beyond the neighbourhood.
"""

from collections.abc import Hashable
from dataclasses import replace

from faultbridge.encode.tree import Reductions
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.symmetry.pools import simple_pools
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.neighbourhood import shape_of, with_nearest_rivals
from faultbridge.synthesis.pool_machine import always_claiming_machine, can_be_tracked
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.solved_system import solve_system
from faultbridge.synthesis.spare_tracking import plain_rivalries, tracking_machines
from faultbridge.synthesis.stateless import stateless_machine
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.system import System

_MOST_STATES_OF_ONE_GATE = 5_000
_STATES_FOR_ONE_OF_TRACKING = 10  # few of its states can be merged, so it is allowed fewer


class LocalSynthesizer:
    """Makes the machines of gates whose neighbourhoods have about `most_states` at most.

    Rates make no difference to the fixed order, so neighbourhoods of one shape are solved once.
    """

    def __init__(self, most_states: float) -> None:
        self._most_states = most_states
        self._known: dict[Hashable, tuple[list[str], SynthesizedMachine | None]] = {}

    def machines(self, module: System, tracking: bool = True) -> list[SynthesizedMachine]:
        """The machines for all spare gates of a module.

        With `tracking` they follow the spares where they can, which errs less with more states.
        """
        machines = []
        served: set[str] = set()
        for pool in filter(can_be_tracked, simple_pools(module)):
            if machine := always_claiming_machine(pool):
                machines.append(machine)
                served.update(pool.gate_of.values())
        event_sets = EventSets(module)
        most_states = self._most_states / _STATES_FOR_ONE_OF_TRACKING
        for gates in plain_rivalries(module) if tracking else ():
            if gates[0].name not in served and (
                new := tracking_machines(gates, event_sets, most_states)
            ):
                machines += new
                served.update(gate.name for gate in gates)
        for gate in module.gates([Kind.SPARE]):
            if gate.spares and gate.name not in served:
                machines += filter(None, [self._machine_of(gate, module)])
        return [machine for machine in machines if machine.is_saved]

    def _machine_of(self, gate: Gate, module: System) -> SynthesizedMachine | None:
        """A gate with too many spares does without the last. With one, it needs no state."""
        for count in range(len(gate.spares), 1, -1):
            shortened = replace(gate, children=gate.children[: count + 1])
            if states_by_shape(shape_of(module, [shortened])) <= _MOST_STATES_OF_ONE_GATE:
                gates = with_nearest_rivals(shortened, module, self._most_states)
                machine = self._solved(shape_of(module, gates))
                if machine is not None:
                    return machine
        with_one_spare = replace(gate, children=gate.children[:2])
        return stateless_machine(with_one_spare, EventSets(module.subsystem([gate.primary])))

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
