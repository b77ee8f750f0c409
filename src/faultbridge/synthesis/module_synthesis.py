"""The machines of one self-contained system; equal systems are solved once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from faultbridge.encode.tree import Reductions
from faultbridge.measures.blocks import Claims, side_by_side
from faultbridge.reduce.modules.signature import signature
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.storm.space import Number
from faultbridge.synthesis.inputs import Inputs
from faultbridge.synthesis.machine import Machine, standing_claim
from faultbridge.synthesis.readback import read_back
from faultbridge.synthesis.scheduler import Solution
from faultbridge.tree.model import Gate, Kind
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Design:
    """A system's machines. `mttf` and `failure_probability` are Storm's optimum, where it had to be solved."""

    machines: tuple[Machine, ...]
    mttf: Number | None = None
    failure_probability: Number | None = None


def choosing_gates(system: System) -> list[Gate]:
    """The spare gates that have a choice to make."""
    structure = Structure(system)
    return [gate for gate in system.gates([Kind.SPARE]) if structure.has_choice(gate)]


def check_observable(system: System) -> None:
    """Refuse phases beside a choice: the best claim could depend on one, and a machine sees failures only."""
    aging = [event for event in system.events if event.phases > 1]
    if aging and (gates := choosing_gates(system)):
        raise InputError(
            f"{quoted(aging[0].name)} has phases, which a strategy cannot observe, and would be solved together "
            f"with the choice of {quoted(gates[0].name)}: no strategy can be synthesized (analyze works)",
            aging[0].place,
        )


class Designer:
    """With "free" claims it designs the best machines, with "given" ones those of the fixed order."""

    def __init__(self, reductions: Reductions, exact: bool = False) -> None:
        self.reductions, self.exact = reductions, exact
        self._solutions: dict[Hashable, Solution] = {}
        self._designs: dict[tuple[Hashable, Claims, float, bool], tuple[list[str], Design]] = {}

    def designs(
        self, systems: Sequence[System], claims: Claims, slack: float = 0, solve: bool = False
    ) -> list[Design]:
        """A design for each system; with `solve` its optimum even where no choice is left. Large ones side by side."""
        keys = [(signature(system), claims, slack, solve) for system in systems]
        new = {
            key: system
            for key, system in reversed([*zip(keys, systems)])
            if key not in self._designs
        }
        self._designs |= side_by_side(
            new, lambda key: (list(new[key].nodes), self._design(new[key], claims, slack, solve))
        )
        results = []
        for key, system in zip(keys, systems):
            old, found = self._designs[key]
            names = dict(zip(old, system.nodes))
            results.append(
                Design(
                    tuple(m.renamed(names) for m in found.machines),
                    found.mttf,
                    found.failure_probability,
                )
            )
        return results

    def _design(self, system: System, claims: Claims, slack: float, solve: bool) -> Design:
        structure, inputs = Structure(system), Inputs(system)
        gates = [gate for gate in system.gates([Kind.SPARE]) if len(gate.children) > 1]
        standing: dict[str, Machine] = {}
        for gate in gates if self.reductions.dominated else ():
            always = structure.always_claims(gate) if claims == "free" else len(gate.children) == 2
            if always and (machine := standing_claim(gate, inputs)):
                standing[gate.name] = machine
        machines = [machine for machine in standing.values() if machine.automaton.transitions]
        if len(standing) == len(gates) and not solve:
            return Design(tuple(machines))
        key = (signature(system), tuple(system.nodes), claims)
        if key not in self._solutions:
            self._solutions[key] = Solution(system, claims, self.reductions, self.exact)
        solution = self._solutions[key]
        if len(standing) < len(gates):
            choosing = {
                g.children[0]: g.name for g in gates if claims == "free" and structure.has_choice(g)
            }
            reading = read_back(solution.rounds(slack, standing), inputs, choosing)
            machines += [reading.minimised()] if reading.has_claims or reading.declines else []
        return Design(tuple(machines), solution.mttf, solution.failure_probability)
