"""What all commands of a fault tree's translation need to know about the tree."""

from collections.abc import Collection, Mapping, Sized
from dataclasses import dataclass
from functools import cached_property

from faultbridge.encode.expr import FALSE, Expr
from faultbridge.encode.model import Variable
from faultbridge.encode.tally import Tally
from faultbridge.encode.tree.contention import simultaneous_groups
from faultbridge.encode.tree.variables import VariableKey, VariableKind, declare_variables
from faultbridge.tree.model import (
    DYNAMIC,
    FORWARDING,
    NO_OUTPUT,
    RESTRICTION,
    STATIC,
    Event,
    Gate,
    Kind,
    children_first,
)
from faultbridge.tree.semantics.ordering import ordered_dependents
from faultbridge.tree.semantics.structure import Structure
from faultbridge.tree.semantics.system import System

# Storm writes a guard out in full. A condition with more nodes than this goes into the updates.
LARGEST_CONDITION_IN_GUARD = 500
# In compact text it may have this many for each variable, so that it can count a gate's children.
_CONDITION_NODES_PER_VARIABLE = 8
# A command may spell out this many children, rivals or dependents.
_MOST_SPELLED_OUT = 16


def is_wide(items: Sized) -> bool:
    """Whether there are so many items that text which names them in each command grows too fast."""
    return len(items) > _MOST_SPELLED_OUT


@dataclass(frozen=True)
class Reductions:
    """The ways in which the state space is made smaller.

    Attributes:
        canonical: A node that can no longer affect an output counts as failed, so that states
            which differ only in such nodes coincide.
        dominated: A claim that cannot be the best one is not offered, and neither is a choice
            between orders of dependents that cannot matter.
        coupling: A large part is conditioned on its shared causes, or has its interchangeable
            copies counted. The encoder is told which those are.
    """

    canonical: bool = True
    dominated: bool = True
    coupling: bool = True

    @staticmethod
    def none() -> "Reductions":
        """No reduction: every state and every choice of the step rule."""
        return Reductions(canonical=False, dominated=False, coupling=False)


@dataclass(frozen=True)
class EncodingPlan:
    """A system and the way to translate it. Each fact is worked out when it is first needed.

    With `free_claims`, claims are choices of the model. Otherwise the system's machines make them,
    or the fixed order does. A `compact` translation aims at short text, and not at Storm's speed.
    """

    system: System
    free_claims: bool
    reductions: Reductions
    compact: bool = False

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
    def while_running(self) -> Mapping[VariableKey, Expr]:
        """Each variable's value where a command starts. No critical node has failed there."""
        return {**self.unchanged, **dict.fromkeys(self.critical_keys, FALSE)}

    @cached_property
    def variable_position(self) -> dict[VariableKey, int]:
        """The place of each variable in the order of declaration."""
        return {key: number for number, key in enumerate(self.variables)}

    @cached_property
    def largest_condition(self) -> int:
        """The most nodes that a condition may have to become part of a guard."""
        if not self.compact:
            return LARGEST_CONDITION_IN_GUARD
        return max(LARGEST_CONDITION_IN_GUARD, _CONDITION_NODES_PER_VARIABLE * len(self.variables))

    def is_counted(self, terms: Sized) -> bool:
        """Whether commands look at these terms through a `Tally`, and not one by one."""
        return self.compact and is_wide(terms)

    @cached_property
    def child_tallies(self) -> dict[VariableKey, Tally]:
        """For a flag of a static gate that is counted, how many of its children have that flag."""
        tallies = {}
        for gate in self.system.gates(STATIC):
            if self.is_counted(gate.children):
                for kind in (VariableKind.FAILED, VariableKind.FAIL_SAFE):
                    flags = [self.while_running.get((kind, name), FALSE) for name in gate.children]
                    tallies[kind, gate.name] = Tally(flags)
        return tallies

    @cached_property
    def places(self) -> dict[tuple[str, str], list[int]]:
        """For a static gate and one of its children, the positions at which it lists the child."""
        places: dict[tuple[str, str], list[int]] = {}
        for gate in self.system.gates(STATIC):
            for position, child in enumerate(gate.children):
                places.setdefault((gate.name, child), []).append(position)
        return places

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
    def critical_keys(self) -> frozenset[VariableKey]:
        """The variables that tell whether a critical node has failed."""
        return frozenset((VariableKind.FAILED, name) for name in self.critical)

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
        # A gate that has to claim may not be overtaken by a later rival, so each waits its turn.
        if self.reductions.dominated and not self.system.always_claim:
            return [gate for gate in spare_gates if self.structure.has_choice(gate)]
        return [gate for gate in spare_gates if len(gate.children) > 1]

    @property
    def gates_may_decline(self) -> bool:
        """Whether a gate can choose to leave a free spare to its rivals."""
        return self.free_claims and not self.system.always_claim

    @cached_property
    def choosing_names(self) -> frozenset[str]:
        """The names of the choosing gates."""
        return frozenset(gate.name for gate in self.choosing_gates)

    @cached_property
    def choosing_gates_below(self) -> dict[str, list[Gate]]:
        """The choosing gates at or below a node, for the nodes that have any."""
        below: dict[str, list[Gate]] = {}
        for gate in self.choosing_gates:
            for name in self.structure.above([gate.name]):
                below.setdefault(name, []).append(gate)
        return below

    @cached_property
    def simultaneous(self) -> dict[str, list[Gate]]:
        """For each choosing gate, all that can be undecided together with it, itself included."""
        if self.restricted_dependents:  # any failure may release dependents anywhere
            groups = [self.choosing_gates]
        else:
            groups = simultaneous_groups(self.structure, self.choosing_gates)
        return {gate.name: group for group in groups for gate in group}

    @cached_property
    def awaited_gates(self) -> dict[str, Gate]:
        """The choosing gates for whose decision something waits, by name.

        Dynamic gates above them wait, and so does the activation of nested units.
        """
        children = [child for gate in self.system.gates(DYNAMIC) for child in gate.children]
        below_dynamic = set(children_first(self.system.nodes, children))
        return {
            gate.name: gate
            for gate in self.choosing_gates
            if gate.name in below_dynamic or self.has_dormant_gates
        }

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
    def machines_watching(self) -> dict[str, list[int]]:
        """For a basic event, the numbers of the machines that watch it."""
        watching: dict[str, list[int]] = {}
        for number, machine in enumerate(self.system.machines or ()):
            for event in machine.events:
                watching.setdefault(event, []).append(number)
        return watching

    @cached_property
    def machines_claiming(self) -> dict[str, list[int]]:
        """For a spare gate, the numbers of the machines that claim for it."""
        number_of = {id(machine): n for n, machine in enumerate(self.system.machines or ())}
        by_gate = self.system.machines_of.items()
        return {gate: [number_of[id(each)] for each in machines] for gate, machines in by_gate}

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

    @cached_property
    def lagging_behind(self) -> dict[str, list[str]]:
        """For a trigger, those of its dependents that may fail in a later round than it does."""
        lagging: dict[str, list[str]] = {}
        for dependency in self.system.gates(FORWARDING):
            is_late = dependency.trigger in self.structure.above_dynamic
            for name in dependency.dependents:
                if is_late or name in self.one_by_one_dependents:
                    lagging.setdefault(dependency.trigger, []).append(name)
        return lagging

    @cached_property
    def lagging_dependents(self) -> list[str]:
        """The dependents that may fail in a later round than one of their triggers."""
        return list(dict.fromkeys(name for names in self.lagging_behind.values() for name in names))

    @cached_property
    def can_join_dependents(self) -> bool:
        """Whether a later round of dependents can be part of the command that causes it.

        It may not draw or be blocked, and it has to ask each choosing gate whether it has decided.
        """
        has_draws_or_blocks = bool(self.restrictions or self.system.gates([Kind.PDEP]))
        return not has_draws_or_blocks and not is_wide(self.choosing_gates)
