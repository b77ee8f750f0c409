"""Marks that may start a comment or a name.

A bare name may start with `#`, and so does a comment. `--` and `%` start comments in other
languages, but in Galileo they only ever start names.
"""

import re
from collections.abc import Callable, Sequence

from faultbridge.runtime.errors import InputError, listed, quoted
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.galileo.statements import GalileoStatement
from faultbridge.tree.model import Event, FaultTree, users

_FOREIGN_MARKS = ("--", "%")
# As in `T or A #1;`, where a comment would swallow the semicolon.
_HASH_WITHIN_STATEMENT = re.compile(r"(?m)^[^#\n]*[^\s;#][ \t]+#[^\s#][^\n;]*;")


def choose_reading(source: Source, read: Callable[[bool], FaultTree]) -> FaultTree:
    """The tree in a text that has a `#`. `read` is told whether that starts a comment.

    Nearly always only one of the two readings is a valid tree, and that one is taken. If both are
    and they differ in meaning, the text is refused.
    """
    try:
        with_names = read(False)
    except InputError:
        with_names = None
    if with_names is not None and not any(name.startswith("#") for name in with_names.nodes):
        return with_names
    try:
        with_comments = read(True)
    except InputError as error:
        if with_names is not None:
            return with_names
        raise _with_hash_hint(error, source) from None
    if with_names is not None and not _mean_the_same(with_names, with_comments):
        raise _ambiguous_hash(with_names)
    return with_comments


def with_foreign_comment_hint(
    error: InputError, statements: Sequence[GalileoStatement]
) -> InputError:
    """The error, with the cure if its statement has what looks like another language's comment."""
    line = error.place.line if error.place else 0
    for statement in statements:
        if statement.words[0].line <= line <= statement.words[-1].line:
            for word in statement.words:
                is_percent_sign = word.text == "%" and word is statement.words[-1]
                if word.bare and word.text.startswith(_FOREIGN_MARKS) and not is_percent_sign:
                    return _with_hint(error, f"{quoted(word.text)} starts no comment: use // or #")
    return error


def foreign_comment_warnings(tree: FaultTree, statements: Sequence[GalileoStatement]) -> list[str]:
    """A warning about statements that seem to be commented out, as `%F fdep A B;`, but count."""
    marked = [each.name for each in statements if each.keyword(0).startswith(_FOREIGN_MARKS)]
    if not marked:
        return []
    users_of = users(tree.nodes)
    unused = [name for name in marked if not users_of[name] and name != tree.top]
    if not unused:
        return []
    return [f"{listed(unused)} is read as a name and counts: a comment starts with // or #"]


def _mean_the_same(with_names: FaultTree, with_comments: FaultTree) -> bool:
    """The readings may differ only in events that nothing lists, which can have no effect."""
    differing = [
        node for name, node in with_names.nodes.items() if with_comments.nodes.get(name) != node
    ]
    only_events = all(isinstance(node, Event) for node in differing)
    only_left_out = len(with_comments.nodes) + len(differing) == len(with_names.nodes)
    return only_events and only_left_out and with_names.top == with_comments.top


def _ambiguous_hash(with_names: FaultTree) -> InputError:
    marked = [node for name, node in with_names.nodes.items() if name.startswith("#")]
    culprit = next((node for node in marked if not isinstance(node, Event)), marked[0])
    return InputError(
        f"{quoted(culprit.name)} can be read as a name or as the start of a comment; "
        "put a blank after the # for a comment, or quotes around a name",
        culprit.place,
    )


def _with_hash_hint(error: InputError, source: Source) -> InputError:
    """The error, with the cure if a name like `#1` was taken for a comment."""
    if _HASH_WITHIN_STATEMENT.search(source.text):
        return _with_hint(error, "# starts a comment, so quote a name that starts with it")
    return error


def _with_hint(error: InputError, hint: str) -> InputError:
    problem = str(error).removeprefix(f"{error.place}: ")
    return InputError(f"{problem} ({hint})", error.place)
