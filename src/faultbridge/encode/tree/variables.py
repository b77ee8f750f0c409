"""The state variables of a fault tree's Markov automaton."""

from enum import StrEnum

from faultbridge.encode.model import Variable, identifier
from faultbridge.tree.model import NO_OUTPUT, PRIORITY, Event, Kind, Node
from faultbridge.tree.semantics.structure import Structure


class VariableKind(StrEnum):
    """What a state variable records. The value is the word for it in the variable's note."""

    FAILED = "failed"  # an event or a gate has failed; a pdep has fired
    FAIL_SAFE = "safe"  # a gate can no longer fail
    DRAWN = "drawn"  # a pdep has made its random draw
    USES = "uses"  # the position of the child that a spare gate holds
    TAKEN = "taken"  # some gate holds this shared spare
    ACTIVATED = "activated"  # a unit of a spare gate is no longer dormant
    COUNT = "count"  # the phases an Erlang event has passed; an exclusive pand's failed children
    MACHINE = "machine"  # the state of a recovery automaton
    STAGE = "stage"  # how far the draws at time 0 have got


# A variable is known by its kind and its owner: the name of a node, or the number of a machine.
VariableKey = tuple[VariableKind, str]

# It counts the prob= events that have been drawn, and goes up once more with the first round.
STAGE_KEY: VariableKey = (VariableKind.STAGE, "")

# Identifiers start with the word for their kind, but for this one. They are part of the exported
# files, and users' own properties refer to them.
_IDENTIFIER_PREFIXES = {VariableKind.ACTIVATED: "woken"}


def declare_variables(
    structure: Structure, canonical: bool, drawn_events: int
) -> dict[VariableKey, Variable]:
    """The variables that a system needs, node by node. One with a single value is left out.

    With `canonical` states, the gates above a priority gate can become fail-safe too.
    `drawn_events` is the number of prob= events that need a random draw.
    """
    system = structure.system
    priority_gates = [gate.name for gate in system.gates(PRIORITY)]
    can_be_fail_safe = set(structure.above(priority_gates) if canonical else priority_gates)
    declarations = _Declarations(structure)
    for node in system.nodes.values():
        declarations.add_status(node, node.name in can_be_fail_safe)
        declarations.add_counter(node)
        declarations.add_unit_flags(node.name)
    for number, machine in enumerate(system.machines or ()):
        key = (VariableKind.MACHINE, str(number))
        declarations.add_integer(key, highest=machine.states - 1, initial=machine.initial)
    if any(event.prob for event in system.events):
        declarations.add_integer(STAGE_KEY, highest=drawn_events + 1)
    return declarations.variables


class _Declarations:
    """The variables that have been declared so far."""

    def __init__(self, structure: Structure) -> None:
        self.variables: dict[VariableKey, Variable] = {}
        self._structure = structure
        self._position = {name: number for number, name in enumerate(structure.system.nodes)}

    def add_status(self, node: Node, can_be_fail_safe: bool) -> None:
        """Declare the flags that tell what has become of a node."""
        if node.kind not in NO_OUTPUT or node.kind is Kind.PDEP:
            self._add((VariableKind.FAILED, node.name), initial=False)
        if node.kind is Kind.PDEP:
            self._add((VariableKind.DRAWN, node.name), initial=False)
        if can_be_fail_safe and node.kind is not Kind.SPARE:
            self._add((VariableKind.FAIL_SAFE, node.name), initial=False)

    def add_counter(self, node: Node) -> None:
        """Declare the integer of an Erlang event, a spare gate or an exclusive pand."""
        if isinstance(node, Event):
            self.add_integer((VariableKind.COUNT, node.name), highest=node.phases - 1)
        elif node.kind is Kind.SPARE:
            self.add_integer((VariableKind.USES, node.name), highest=len(node.children) - 1)
        elif node.kind is Kind.PAND and not node.inclusive:
            self.add_integer((VariableKind.COUNT, node.name), highest=len(node.children) - 1)

    def add_unit_flags(self, name: str) -> None:
        """Declare the flags that a node needs as a child of spare gates."""
        spare_gates = self._structure.system.spare_gates_of(name)
        if len(spare_gates) > 1:
            is_primary = any(gate.children[0] == name for gate in spare_gates)
            self._add((VariableKind.TAKEN, name), initial=is_primary)
        if spare_gates and self._structure.events_activated_by(name):
            self._add((VariableKind.ACTIVATED, name), initial=False)

    def add_integer(self, key: VariableKey, highest: int, initial: int = 0) -> None:
        """Declare an integer from 0 to `highest`, unless it could only be 0."""
        if highest > 0:
            self._add(key, initial, bounds=(0, highest))

    def _add(
        self, key: VariableKey, initial: bool | int, bounds: tuple[int, int] | None = None
    ) -> None:
        kind, owner = key
        prefix = _IDENTIFIER_PREFIXES.get(kind, kind.value)
        name = identifier(prefix, self._position.get(owner, 0), owner)
        self.variables[key] = Variable(name, initial, bounds, note=f"{kind}: {owner}")
