"""A tree under names that Storm can load and analyse.

What Storm 2.0 does with names:

- Its Galileo parser splits a line at blanks, knows no escapes, and removes comments even within
  quotes. It uses the name of a basic event as a regular expression. It takes an event or a pdep
  for a voting gate if the first value has "of" in it.
- Its JSON parser replaces blanks and hyphens with underscores, so that two names can become one.
- Before an analysis it adds nodes of its own, such as `F_0` and `F_1` for the two dependents of
  `F`, and stops if such a name is taken.
- A parameter is an ASCII identifier that does not start with two underscores.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from faultbridge.runtime.errors import quoted
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import FORWARDING, Event, FaultTree, Gate, Kind, Node

_BREAKS_GALILEO = re.compile(r'[ "\\]|/(?=[/*])')
_BREAKS_REGULAR_EXPRESSION = re.compile(r"[$()*+?\[^{|]")
# Storm's regular expressions recurse on each character, so a far longer name crashes it.
_MAX_GALILEO_NAME = 1000


@dataclass(frozen=True)
class _StormParsers:
    """The parsers of Storm's that have to take the names."""

    galileo: bool
    json: bool

    def writable(self, node: Node) -> str:
        """A node's name, with an underscore for each character that cannot be parsed."""
        if not self.galileo:
            return node.name
        name = _BREAKS_GALILEO.sub("_", node.name[:_MAX_GALILEO_NAME])
        return _BREAKS_REGULAR_EXPRESSION.sub("_", name) if isinstance(node, Event) else name

    def as_parsed(self, name: str) -> str:
        """The name that Storm holds after it has read this one."""
        return name.replace(" ", "_").replace("-", "_") if self.json else name


def with_storm_names(tree: FaultTree, file_format: str | None = None) -> FaultTree:
    """The tree with new names where Storm needs them, and one warning that lists them all.

    `file_format` is "dft" or "json". Without it, the names suit both.

    >>> from faultbridge.tree.formats.read import parse_tree
    >>> tree = parse_tree('toplevel "No flow"; "No flow" or A-1 A_1; A-1 lambda=1; A_1 lambda=2;')
    >>> with_storm_names(tree).warnings
    ('renamed so that Storm can read the file: "No flow" -> "No_flow", "A-1" -> "A_1_2"',)
    """
    parsers = _StormParsers(galileo=file_format != "json", json=file_format != "dft")
    node_names = _new_node_names(tree, parsers)
    parameter_names = _new_parameter_names(tree, parsers)
    changes = _changes(node_names) + [f"param {text}" for text in _changes(parameter_names)]
    if not changes:
        return tree
    nodes = [_renamed(node, node_names, parameter_names) for node in tree.nodes.values()]
    return FaultTree(
        top=node_names[tree.top],
        nodes={node.name: node for node in nodes},
        parameters=tuple(parameter_names.values()),
        warnings=(*tree.warnings, f"renamed so that Storm can read the file: {', '.join(changes)}"),
    )


def _changes(new_names: Mapping[str, str]) -> list[str]:
    return [f"{quoted(old)} -> {quoted(new)}" for old, new in new_names.items() if old != new]


def _alternatives(name: str) -> Iterator[str]:
    """The name itself, and then the name with ever higher numbers."""
    yield name
    for number in count(2):
        yield f"{name}_{number}"


# Nodes


class _StormNamespace:
    """The names that Storm will hold, its own additions included."""

    def __init__(self, tree: FaultTree, parsers: _StormParsers) -> None:
        self._parsers = parsers
        self._old_names = tree.nodes
        self._taken = _names_for_failed_events(tree)
        self._untried: dict[str, Iterator[str]] = {}  # many names may come out alike, as A+ and A*

    def take(self, node: Node, name: str) -> bool:
        """Reserve a name for a node, with those that Storm derives from it, if all are free."""
        parsed = self._parsers.as_parsed(name)
        needed = [parsed, *_derived_names(node, parsed)]
        if not self._taken.isdisjoint(needed):
            return False
        self._taken.update(needed)
        return True

    def take_new_name(self, node: Node) -> str:
        """Reserve a name that is like the node's own, and that no node had before."""
        stem = self._parsers.as_parsed(self._parsers.writable(node))
        candidates = self._untried.setdefault(stem, _alternatives(stem))
        unused = (name for name in candidates if name not in self._old_names)
        return next(name for name in unused if self.take(node, name))


def _new_node_names(tree: FaultTree, parsers: _StormParsers) -> dict[str, str]:
    """The name of each node in the file for Storm. Those that can keep theirs choose first."""
    namespace = _StormNamespace(tree, parsers)
    new_names = {}
    for node in sorted(tree.nodes.values(), key=lambda node: _gives_way(node, parsers)):
        if parsers.writable(node) == node.name and namespace.take(node, node.name):
            new_names[node.name] = node.name

    for node in tree.nodes.values():
        if node.name not in new_names:
            new_names[node.name] = namespace.take_new_name(node)
    return {name: new_names[name] for name in tree.nodes}


def _gives_way(node: Node, parsers: _StormParsers) -> bool:
    """Of two nodes that clash, the one that causes the clash is renamed: `A-1`, and not `A_1`."""
    return parsers.as_parsed(node.name) != node.name or bool(_derived_names(node, node.name))


def _derived_names(node: Node, name: str) -> list[str]:
    """The names of the nodes that Storm adds for a node of this name."""
    if isinstance(node, Event):
        return _derived_names_of_event(node, name)
    if node.kind not in FORWARDING or len(node.dependents) == 1:
        return []
    names = [f"{name}_{index}" for index in range(len(node.dependents))]
    if node.kind is Kind.PDEP:
        names += [f"{name}_additional", f"{name}_pdep"]
    return names


def _derived_names_of_event(event: Event, name: str) -> list[str]:
    if event.prob not in (None, 0, 1):
        return [f"constantBeTrigger_{name}", f"{name}_pdep"]
    if event.phases > 1:
        return [f"{name}_seq", *(f"{name}_{index}" for index in range(event.phases - 1))]
    return []


def _names_for_failed_events(tree: FaultTree) -> set[str]:
    """The names of the nodes with which Storm fails the events of time 0."""
    drawn = [event for event in tree.events if event.prob]
    if not drawn:
        return set()
    numbered = {f"Failure_Trigger_{index}" for index in range(len(drawn))}
    return {"Unique_Constant_Failure", "Failure_Trigger", *numbered}


# Parameters


def _new_parameter_names(tree: FaultTree, parsers: _StormParsers) -> dict[str, str]:
    in_first_values = _parameters_in_first_values(tree) if parsers.galileo else set()
    taken = set(tree.parameters)
    new_names = {}
    for old in tree.parameters:
        new = re.sub("^__+", "_", "".join(map(_in_ascii, old)))
        if old in in_first_values:
            new = new.replace("of", "Of")
        if new != old:
            new = next(name for name in _alternatives(new) if name not in taken)
            taken.add(new)
        new_names[old] = new
    return new_names


def _in_ascii(character: str) -> str:
    """A letter without its accent, or else the last word of its Unicode name, as "mu" for μ."""
    plain = unicodedata.normalize("NFKD", character)[0]
    if plain.isascii() and (plain.isalnum() or plain == "_"):
        return plain
    last_word = unicodedata.name(plain, "x").split()[-1]
    return last_word.lower().replace("-", "_")


def _parameters_in_first_values(tree: FaultTree) -> set[str]:
    """The parameters in the values that Galileo has right after a node's name: all but `dorm`."""
    names: set[str] = set()
    for node in tree.nodes.values():
        for field, formula in node.formulas:
            if field != "dorm":
                names.update(_parameters_in(formula))
    return names


def _parameters_in(value: Formula | Fraction) -> Iterator[str]:
    if isinstance(value, Formula):
        if not value.operands:
            yield value.op
        for operand in value.operands:
            yield from _parameters_in(operand)


# Renaming


def _renamed(node: Node, node_names: Mapping[str, str], parameter_names: Mapping[str, str]) -> Node:
    formulas = tuple(
        (field, _renamed_formula(formula, parameter_names)) for field, formula in node.formulas
    )
    if isinstance(node, Gate):
        node = replace(node, children=tuple(node_names[child] for child in node.children))
    return replace(node, name=node_names[node.name], formulas=formulas)


def _renamed_formula(formula: Formula, new_names: Mapping[str, str]) -> Formula:
    if not formula.operands:
        return Formula(new_names[formula.op])
    operands = [
        _renamed_formula(operand, new_names) if isinstance(operand, Formula) else operand
        for operand in formula.operands
    ]
    return Formula(formula.op, tuple(operands))
