"""What all commands of a fault tree's translation need to know about the tree."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from faultbridge.encode.expr import Expr
from faultbridge.encode.model import Variable
from faultbridge.encode.tree.variables import VariableKey, VariableKind, declare_variables
from faultbridge.tree.model import FORWARDING, NO_OUTPUT, RESTRICTION, Event, Gate, Kind
from faultbridge.tree.semantics.ordering import ordered_dependents
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System


@dataclass(frozen=True)
class Reductions:
    """The ways in which the state space is made smaller.

    Attributes:
        canonical: A node that can no longer affect an output counts as failed, so that states
            which differ only in such nodes coincide.
        dominated: A claim that cannot be the best one is not offered, and neither is a choice
            between orders of dependents that cannot matter.
    """

    canonical: bool = True
    dominated: bool = True

    @staticmethod
    def none() -> "Reductions":
        """No reduction: every state and every choice of the step rule."""
        return Reductions(canonical=False, dominated=False)


@dataclass(frozen=True)
class EncodingPlan:
    """A system and the way to translate it. Each fact is worked out when it is first needed.

    With `free_claims`, claims are choices of the model. Otherwise the system's machines make them,
    or the fixed order does.
    """

    system: System
    free_claims: bool
    reductions: Reductions

    @cached_property
    def structure(self) -> Structure:
        """The facts that follow from the shape of the system."""
        return Structure(self.system)

    @cached_property
    def variables(self) -> dict[VariableKey, Variable]:
        """The state variables."""
        return declare_variables(self.structure, self.reductions.canonical, len(self.drawn_events))

    def owners_of(self, wanted: VariableKind) -> list[str]:
        """The nodes that have a variable of one kind, children first."""
        return [owner for kind, owner in self.variables if kind is wanted]

    @cached_property
    def unchanged(self) -> Mapping[VariableKey, Expr]:
        """Each variable as an expression: its value as long as a command has not changed it."""
        return {key: variable.expr for key, variable in self.variables.items()}

    @cached_property
    def position(self) -> dict[str, int]:
        """The place of each node in the order of evaluation, in which children come first."""
        return {name: number for number, name in enumerate(self.system.nodes)}

    @cached_property
    def parents(self) -> dict[str, list[str]]:
        """For each node the gates that list it, without dependencies and restrictions."""
        parents = {}
        for name, users in self.system.users.items():
            parents[name] = [gate.name for gate in users if gate.kind not in NO_OUTPUT]
        return parents

    @cached_property
    def critical(self) -> Collection[str]:
        """The nodes whose failure ends the run. Only canonical states make use of them."""
        return self.structure.critical if self.reductions.canonical else ()

    @cached_property
    def drawn_events(self) -> list[Event]:
        """The prob= events that need a random draw, since they may fail or not."""
        can_fail = [event for event in self.system.events if event.prob]
        return [event for event in can_fail if event.prob != 1 or event.formulas]

    @cached_property
    def restrictions(self) -> list[str]:
        """The names of all seq and mutex gates."""
        return [gate.name for gate in self.system.gates(RESTRICTION)]

    @cached_property
    def choosing_gates(self) -> list[Gate]:
        """The spare gates whose claims are choices, in the order in which they decide."""
        if not self.free_claims:
            return []
        spare_gates = self.system.gates([Kind.SPARE])
        if self.reductions.dominated:
            return [gate for gate in spare_gates if self.structure.has_choice(gate)]
        return [gate for gate in spare_gates if len(gate.children) > 1]

    @cached_property
    def choosing_gates_below(self) -> dict[str, list[Gate]]:
        """The choosing gates at or below a node, for the nodes that have any."""
        below: dict[str, list[Gate]] = {}
        for gate in self.choosing_gates:
            for name in self.structure.above([gate.name]):
                below.setdefault(name, []).append(gate)
        return below

    @cached_property
    def has_dormant_gates(self) -> bool:
        """Whether some spare gate is dormant at first, because it lies in the unit of another."""
        spare_gates = self.system.gates([Kind.SPARE])
        return any(gate.name in self.system.activated_by for gate in spare_gates)

    @cached_property
    def dormant_units(self) -> list[str]:
        """The units whose activation is recorded in a variable, outer units first."""
        return self.owners_of(VariableKind.ACTIVATED)[::-1]

    @cached_property
    def shared_units(self) -> list[str]:
        """The units that several spare gates list."""
        return self.owners_of(VariableKind.TAKEN)

    @cached_property
    def dependents(self) -> list[str]:
        """The events that an fdep or a pdep can fail, in the order in which they are listed."""
        listed: list[str] = []
        for dependency in self.system.gates(FORWARDING):
            listed += dependency.children[1:]
        return list(dict.fromkeys(listed))

    @cached_property
    def restricted_dependents(self) -> dict[str, None]:
        """The dependents that a seq or a mutex can block, as an ordered set."""
        return {name: None for name in self.dependents if self.system.restrictions_on(name)}

    @cached_property
    def one_by_one_dependents(self) -> dict[str, None]:
        """The dependents that fail in a round of their own, in any order, as an ordered set.

        Under dft all do. But one whose place in the order cannot matter may as well fail in the
        round of its trigger, as all do under nddft.
        """
        if self.system.semantics != "dft" or not self.dependents:
            return {}
        if not self.reductions.dominated:
            return dict.fromkeys(self.dependents)
        order_matters = ordered_dependents(self.structure)
        return {name: None for name in self.dependents if name in order_matters}
