"""The machines of one self-contained system: a part, a module or the whole tree."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from faultbridge.encode.tree import Reductions
from faultbridge.measures.counted import LEAST_SAVING, LEAST_STATES_FOR_COUNTING
from faultbridge.measures.part import Claims
from faultbridge.measures.part_solver import side_by_side
from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.runtime import progress
from faultbridge.synthesis.choices import choosing_gates
from faultbridge.synthesis.event_sets import EventSets
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.mission.clock import TimedDecision, timed_decisions
from faultbridge.synthesis.mission.decisions import mission_decisions
from faultbridge.synthesis.mission.scheduler import best_scheduler
from faultbridge.synthesis.performance import Performance
from faultbridge.synthesis.pool_machine import CountedPool, counted_pool, pool_machine
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.round_graph import round_graph
from faultbridge.synthesis.scheduler import first_in_each_state, longest_life_choices
from faultbridge.synthesis.solved_system import BranchEdges, SolvedSystem, solve_system
from faultbridge.synthesis.stateless import stateless_machine
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System

_LEAST_STATES_FOR_A_LOSS = 300_000  # with fewer, a machine that may miss the optimum is not made


class _Request(NamedTuple):
    """What machines are asked for. Systems that differ only in their names have one signature."""

    signature: Hashable
    claims: Claims
    tie_tolerance: float
    mission_time: float | None


@dataclass(frozen=True)
class _SystemMachines:
    """The machines of a system, with the names of its nodes in order.

    For a mission, `timed` are the decisions that a clock would improve.
    """

    node_names: tuple[str, ...]
    machines: tuple[SynthesizedMachine, ...]
    timed: tuple[TimedDecision, ...] = ()

    def renamed_for(self, equal_system: System) -> list[SynthesizedMachine]:
        new_name = dict(zip(self.node_names, equal_system.nodes))
        return [machine.renamed(new_name) for machine in self.machines]


class ModuleSynthesizer:
    """Synthesizes the machines of systems. It remembers them, so equal systems are solved once."""

    def __init__(self, reductions: Reductions, exact: bool = False) -> None:
        self._reductions = reductions
        self._exact = exact
        self._solved: dict[Hashable, SolvedSystem] = {}
        self._synthesized: dict[_Request, _SystemMachines] = {}

    def optimum(self, system: System) -> Performance:
        """What the best scheduler of a system attains, according to Storm."""
        pool = self._pool(system, "free")
        return self._solve(system, "free", pool.counted.symmetry if pool else ()).optimum

    def attains_optimum(self, system: System) -> bool:
        """Whether the machines of a system are sure to do as well as its best scheduler."""
        pool = self._pool(system, "free")
        return pool is None or pool.has_one_role

    def machines(
        self,
        systems: Sequence[System],
        claims: Claims,
        tie_tolerance: float = 0,
        mission_time: float | None = None,
    ) -> list[SynthesizedMachine]:
        """The machines of all these systems. Large systems are solved side by side.

        With "free" claims they are the best machines: for a mission if there is a `mission_time`,
        and else for the MTTF. With "given" ones they are those of the fixed order. A claim within
        the relative `tie_tolerance` of the best one counts as best. A gate that lies in several of
        the systems is served by the machines of the first.
        """
        requests = [
            _Request(signature(system), claims, tie_tolerance, mission_time) for system in systems
        ]
        unsolved: dict[_Request, System] = {}
        for request, system in zip(requests, systems):
            if request not in self._synthesized:
                unsolved.setdefault(request, system)
        self._synthesized |= side_by_side(
            unsolved, lambda request: self._synthesize(unsolved[request], request)
        )

        machines = []
        served: set[str] = set()
        for request, system in zip(requests, systems):
            own = self._synthesized[request].renamed_for(system)
            gates = {gate.name for gate in system.gates([Kind.SPARE])}
            if not served.isdisjoint(gates):
                own = list(filter(None, (machine.without_claims_for(served) for machine in own)))
            machines += own
            served |= gates
        return machines

    def timed_decisions(
        self, systems: Sequence[System], mission_time: float
    ) -> list[TimedDecision]:
        """Where a clock would improve the best machines of these systems, which have been made.

        Of equal systems, one stands for all.
        """
        requests = dict.fromkeys(_Request(signature(s), "free", 0, mission_time) for s in systems)
        known = filter(None, map(self._synthesized.get, requests))
        return [decision for machines in known for decision in machines.timed]

    def _synthesize(self, system: System, request: _Request) -> _SystemMachines:
        """A stateless machine for each gate that can do with one, and one machine for the rest."""
        # A gate that has to claim does so even if that fails the system. Only a choice shows it.
        claims: Claims = "free" if system.always_claim else request.claims
        rounds_of = partial(round_graph, with_fatal_choices=system.always_claim)
        if pool := self._pool(system, claims):
            solved = self._solve(system, claims, pool.counted.symmetry)
            chosen, timed = _best_choices(solved, request)
            if counting := pool_machine(pool, solved, rounds_of(solved, chosen)):
                return _SystemMachines(tuple(system.nodes), (counting,), timed)
        stateless = stateless_machines(system, claims) if self._reductions.dominated else {}
        machines = [machine for machine in stateless.values() if machine.is_saved]
        if all(gate.name in stateless or not gate.spares for gate in system.gates([Kind.SPARE])):
            return _SystemMachines(tuple(system.nodes), tuple(machines))
        solved = self._solve(system, claims)
        chosen, timed = _best_choices(solved, request)
        graph = rounds_of(solved, chosen, omitted_gates=stateless)
        may_decline = choosing_gates(system) if claims == "free" and not system.always_claim else []
        raw = read_back(graph, solved.event_sets, may_decline)
        if raw.has_claims or raw.declines:
            machines.append(raw.minimized())
        return _SystemMachines(tuple(system.nodes), tuple(machines), timed)

    def _solve(self, system: System, claims: Claims, symmetry: Symmetry = ()) -> SolvedSystem:
        key = (signature(system), tuple(system.nodes), claims, bool(symmetry))
        if key not in self._solved:
            solved = solve_system(system, claims, self._reductions, self._exact, symmetry)
            self._solved[key] = solved
        return self._solved[key]

    def _pool(self, system: System, claims: Claims) -> CountedPool | None:
        if self._exact or not self._reductions.coupling:
            return None
        return pool_worth_counting(system, claims)


def pool_worth_counting(system: System, claims: Claims) -> CountedPool | None:
    """The system's pool, if its machine is better found with the gates and spares counted."""
    named_states = states_by_shape(system)
    pool = counted_pool(system, claims) if named_states > LEAST_STATES_FOR_COUNTING else None
    if pool is None or LEAST_SAVING * pool.counted.expected_states > named_states:
        return None
    return pool if pool.has_one_role or named_states > _LEAST_STATES_FOR_A_LOSS else None


def _best_choices(
    solved: SolvedSystem, request: _Request
) -> tuple[list[BranchEdges], tuple[TimedDecision, ...]]:
    """The scheduler that is asked for, and the decisions in it that a clock would improve."""
    if request.claims == "given":
        return first_in_each_state(solved.choices, solved.space.size), ()
    if request.mission_time is None or not solved.choices:
        return longest_life_choices(solved, request.tie_tolerance), ()
    progress.report(f"choosing the claims for the mission in {solved.space.size:,} states")
    decisions = mission_decisions(solved, request.mission_time)
    for_longest_life = decisions.flags_of(longest_life_choices(solved))
    is_chosen = best_scheduler(decisions, for_longest_life, request.tie_tolerance)
    timed = timed_decisions(solved, decisions, is_chosen, request.mission_time)
    return decisions.edges_of(is_chosen), tuple(timed)


def stateless_machines(system: System, claims: Claims) -> dict[str, SynthesizedMachine]:
    """The machines of those gates that always ask for their only spare, by gate."""
    gates = system.gates([Kind.SPARE])
    if claims == "free":
        structure = Structure(system)
        always_claiming = [gate for gate in gates if structure.always_claims(gate)]
    else:
        always_claiming = [gate for gate in gates if len(gate.children[1:]) == 1]
    event_sets = EventSets(system)
    machines = {gate.name: stateless_machine(gate, event_sets) for gate in always_claiming}
    return {gate: machine for gate, machine in machines.items() if machine is not None}
