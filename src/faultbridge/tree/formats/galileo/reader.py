"""A whole Galileo text as a fault tree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NoReturn

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.events import EventReader
from faultbridge.tree.formats.galileo.comments import (
    choose_reading,
    foreign_comment_warnings,
    with_foreign_comment_hint,
)
from faultbridge.tree.formats.galileo.nodes import node_of, starts_definition
from faultbridge.tree.formats.galileo.statements import (
    GalileoStatement,
    check_node_limit,
    statements,
)
from faultbridge.tree.formats.galileo.voting import voting_keyword
from faultbridge.tree.formats.values import Settings, Values
from faultbridge.tree.model import NO_OUTPUT, FaultTree, Kind, Node
from faultbridge.tree.validate import build_tree


@dataclass(frozen=True)
class _SortedStatements:
    """The statements of a file by what they declare."""

    top: GalileoStatement | None
    parameters: list[GalileoStatement]
    nodes: list[GalileoStatement]


def parse_galileo(source: Source, settings: Settings, time_unit: str | None) -> FaultTree:
    """The tree in a Galileo text, with the given values for its parameters."""
    check_node_limit(source)
    read = partial(_read, source, settings, time_unit)
    return choose_reading(source, read) if "#" in source.text else read(False)


def _read(
    source: Source, settings: Settings, time_unit: str | None, hash_comments: bool
) -> FaultTree:
    found = statements(source, hash_comments)
    try:
        return _tree_of(_sorted(found), source, settings, time_unit)
    except InputError as error:
        raise with_foreign_comment_hint(error, found) from None


def _tree_of(
    file: _SortedStatements, source: Source, settings: Settings, time_unit: str | None
) -> FaultTree:
    values = Values(time_unit)
    for statement in file.parameters:
        values.declare(statement.words[1].text, statement.place(1))
    values.assign(settings, source.name)

    events = EventReader(values)
    nodes = [node_of(statement, values, events) for statement in file.nodes]
    if file.top is None:
        problem = 'no top: the file needs a statement like toplevel "System";'
        raise InputError(problem, Place(source.name))
    _check_children(nodes, file.nodes)

    warnings = [*source.warnings, *values.warnings, *events.warnings]
    tree = build_tree(file.top.words[1].text, nodes, values.unset, warnings, file.top.place(1))
    return replace(tree, warnings=(*tree.warnings, *foreign_comment_warnings(tree, file.nodes)))


def _sorted(found: Sequence[GalileoStatement]) -> _SortedStatements:
    top = None
    parameters = []
    nodes = []
    for statement in found:
        keyword = statement.keyword(0)
        if _declares_node(statement):
            nodes.append(statement)
        elif len(statement.words) != 2:
            statement.check_semicolon(2)
            raise statement.error(0, f"{keyword} takes one name; quote a name that has blanks")
        elif keyword == "param":
            parameters.append(statement)
        elif top is None:
            top = statement
        else:
            first_line = top.words[1].line
            raise statement.error(0, f"a second toplevel (the first is on line {first_line})")
    return _SortedStatements(top, parameters, nodes)


def _declares_node(statement: GalileoStatement) -> bool:
    """A node may be called toplevel or param too."""
    if statement.keyword(0) not in ("toplevel", "param"):
        return True
    return len(statement.words) > 2 and starts_definition(statement, 1)


def _check_children(nodes: Sequence[Node], declarations: Sequence[GalileoStatement]) -> None:
    """What is checked here and not in `build_tree` needs the words of the statement."""
    kinds = {node.name: node.kind for node in nodes}
    for node, statement in zip(nodes, declarations):
        first_child = len(statement.words) - len(node.children)
        for index, child in enumerate(node.children, first_child):
            if child not in kinds:
                _refuse_undeclared_child(statement, index, kinds)
        if node.kind is Kind.VOT:
            _check_number_of_inputs(statement, [kinds[child] for child in node.children])


def _refuse_undeclared_child(
    statement: GalileoStatement, index: int, kinds: Mapping[str, Kind | None]
) -> NoReturn:
    for position in (index, index + 1):  # the "child" may be the start of the next statement
        if starts_definition(statement, position):
            statement.check_semicolon(position)
    child = statement.words[index].text
    hint = "; separate inputs by blanks, not commas" if "," in child else suggestion(child, kinds)
    problem = f"{quoted(statement.name)} lists {quoted(child)}, which is not declared{hint}"
    raise statement.error(index, problem)


def _check_number_of_inputs(statement: GalileoStatement, kinds: list[Kind | None]) -> None:
    """Tools differ on whether the N of KofN counts a child without an output, so both will do."""
    vote = voting_keyword(statement)
    assert vote is not None
    inputs = sum(kind not in NO_OUTPUT for kind in kinds)
    if vote.inputs not in (None, inputs, len(kinds)):
        claimed = f"{vote.threshold}of{vote.inputs}"
        raise statement.error(1, f"{quoted(statement.name)} is {claimed} but has {inputs} inputs")
