"""The static top of a fault tree as Boolean logic: k-of-n gates over named inputs."""

from typing import NamedTuple

from faultbridge.tree.model import Gate, Kind

# The prefix of the names that splitting makes up. No name of a user's has a control character.
INTERNAL = "\x1f"
# The name of an event that never fails: the constant false.
NEVER = f"{INTERNAL}never"
# The threshold that marks a NOT. Only logic that is taken from a tree as it stands has one.
NEGATION = 0


class LogicGate(NamedTuple):
    """A gate that has failed once `threshold` of its children have."""

    threshold: int
    children: tuple[str, ...]

    @property
    def kind(self) -> Kind:
        """OR, AND or VOT. A gate with one input counts as an OR."""
        if self.threshold == 1:
            return Kind.OR
        if self.threshold == len(self.children):
            return Kind.AND
        return Kind.VOT

    def can_take_over(self, inner: "LogicGate") -> bool:
        """Whether the inputs of an inner gate can be listed instead of it: both are ORs or ANDs."""
        kind = self.kind
        return kind is inner.kind and kind is not Kind.VOT


# The gates by name, children first. A child that is not among them is a leaf: a plain event, or an
# output of a part.
Logic = dict[str, LogicGate]


def gates_below(logic: Logic, top: str) -> Logic:
    """The gates on which `top` depends, itself included."""
    needed = {top}
    for name in reversed(logic):
        if name in needed:
            needed.update(logic[name].children)
    return {name: gate for name, gate in logic.items() if name in needed}


def as_gate(name: str, threshold: int, children: tuple[str, ...]) -> Gate:
    """A gate of the logic as a gate of a fault tree."""
    kind = LogicGate(threshold, children).kind
    return Gate(name, kind, children, k=threshold if kind is Kind.VOT else 0)
