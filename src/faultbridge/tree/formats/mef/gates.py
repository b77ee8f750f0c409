"""The nodes for a gate's formula. xor, nand and nor are written with not, and and or."""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from faultbridge.runtime.errors import quoted
from faultbridge.tree import validate
from faultbridge.tree.formats.mef.definitions import MefDefinition, MefNames
from faultbridge.tree.formats.mef.element import XmlElement
from faultbridge.tree.formats.mef.vocabulary import EVENT_TYPES, REFERENCES
from faultbridge.tree.model import Event, Gate, Kind, Node

_KIND_OF_CONNECTIVE = {"and": Kind.AND, "or": Kind.OR, "not": Kind.NOT}
_KIND_BELOW_NEGATION = {"nand": Kind.AND, "nor": Kind.OR}
_WHOLE_NUMBER = re.compile(r"\+?[0-9]{1,18}")


def nodes_of_gate(gate: MefDefinition, events: MefNames) -> list[Node]:
    """The gate, and then a node for each formula within its own, named as in "Pumps/and1"."""
    return _GateTranslator(gate, events).translate()


class _GateTranslator:
    """Translates one gate. Nested formulas wait in a list, so that nothing recurses."""

    def __init__(self, gate: MefDefinition, events: MefNames) -> None:
        self._gate = gate
        self._events = events
        self._nodes: list[Node] = []
        self._named_formulas: list[tuple[str, XmlElement]] = []
        self._last_number: dict[str, int] = Counter()

    def translate(self) -> list[Node]:
        """The gate's nodes."""
        (whole,) = self._gate.element.children
        if whole.tag in REFERENCES or whole.tag == "constant":
            self._add_gate(self._gate.name, Kind.OR, [self._input(whole)], whole)
        else:
            self._named_formulas.append((self._gate.name, whole))
        for name, formula in self._named_formulas:
            self._add_formula(name, formula)
        return self._nodes

    def _add_formula(self, name: str, formula: XmlElement) -> None:
        tag = formula.tag
        inputs = [self._input(argument) for argument in formula.children]
        if tag in _KIND_OF_CONNECTIVE:
            self._add_gate(name, _KIND_OF_CONNECTIVE[tag], inputs, formula)
        elif tag in _KIND_BELOW_NEGATION:
            negated = self._new_gate(_KIND_BELOW_NEGATION[tag], inputs, formula)
            self._add_gate(name, Kind.NOT, [negated], formula)
        elif tag == "xor":
            self._add_gate(name, Kind.OR, self._odd_cases(inputs, formula), formula)
        elif tag == "atleast":
            threshold = self._threshold(formula)
            self._nodes.append(Gate(name, Kind.VOT, tuple(inputs), threshold, place=formula.place))
        else:
            self._nodes.append(constant_event(name, formula.truth_value(), formula))

    def _input(self, argument: XmlElement) -> str:
        """The name of the node that stands for an argument."""
        tag = argument.tag
        if tag in REFERENCES:
            kind = argument.choice("type", EVENT_TYPES) if tag == "event" else tag
            return self._events.find(argument, kind, self._gate).name
        name = self._new_name(tag)
        self._named_formulas.append((name, argument))
        return name

    def _odd_cases(self, inputs: Sequence[str], xor: XmlElement) -> list[str]:
        """Nodes of which one has failed if an odd number of inputs have: xor is associative."""
        cases = [inputs[0]]
        for right in inputs[1:]:
            left = cases[0] if len(cases) == 1 else self._new_gate(Kind.OR, cases, xor)
            not_left = self._new_gate(Kind.NOT, [left], xor)
            not_right = self._new_gate(Kind.NOT, [right], xor)
            only_left = self._new_gate(Kind.AND, [left, not_right], xor)
            only_right = self._new_gate(Kind.AND, [not_left, right], xor)
            cases = [only_left, only_right]
        return cases

    def _threshold(self, atleast: XmlElement) -> int:
        text = atleast.text_of("min")
        arguments = len(atleast.children)
        if _WHOLE_NUMBER.fullmatch(text) and 1 <= int(text) <= arguments:
            return int(text)
        problem = f"<atleast> in {quoted(self._gate.name)} has min={quoted(text)}"
        cure = f"it takes a whole number from 1 to {arguments}, the number of its arguments"
        raise atleast.error(f"{problem}; {cure}")

    def _new_gate(self, kind: Kind, inputs: Sequence[str], formula: XmlElement) -> str:
        name = self._new_name(kind)
        self._add_gate(name, kind, inputs, formula)
        return name

    def _add_gate(self, name: str, kind: Kind, inputs: Sequence[str], formula: XmlElement) -> None:
        self._nodes.append(Gate(name, kind, tuple(inputs), place=formula.place))

    def _new_name(self, connective: str) -> str:
        """MEF allows no slash in a name. Where a file has one all the same, its name is skipped."""
        if max(len(self._nodes), len(self._named_formulas)) > validate.MAX_NODES:
            raise validate.too_many_nodes(self._gate.element.place)
        while True:
            self._last_number[connective] += 1
            name = f"{self._gate.name}/{connective}{self._last_number[connective]}"
            if name not in self._events.by_name:
                return name


def constant_event(name: str, has_failed: bool, element: XmlElement) -> Event:
    """An event that is failed from the start, or never fails."""
    return Event(name, prob=Fraction(has_failed), place=element.place)
