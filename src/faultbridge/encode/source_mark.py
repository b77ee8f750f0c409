"""The mark that tells which tree an exported model is of, and so which a scheduler for it is.

A scheduler names the variables of its model but no rate. So the mark is the name of a variable,
whose value is always false.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from faultbridge.encode.expr import FALSE
from faultbridge.encode.model import Model, Variable

_DIGITS = 16
_MARK = re.compile(rf"source_[0-9a-f]{{{_DIGITS}}}")


def mark_for(fingerprint: str) -> str:
    """The name of the variable for the tree with this fingerprint.

    >>> mark_for("sha256:0123456789abcdef0123")
    'source_0123456789abcdef'
    """
    return f"source_{fingerprint.rpartition(':')[2][:_DIGITS]}"


def marks_among(variables: Iterable[str]) -> list[str]:
    """Those of the names that are marks."""
    return [name for name in variables if _MARK.fullmatch(name)]


def with_source_mark(model: Model, fingerprint: str) -> Model:
    """The model with the mark, if it has a step without a delay, and so may have a choice."""
    commands = list(model.commands)
    instantaneous = [number for number, command in enumerate(commands) if command.rate is None]
    if not instantaneous:
        return model
    mark = Variable(mark_for(fingerprint), initial=False, note="the tree's fingerprint")
    # Storm leaves out a variable that nothing assigns.
    command = commands[instantaneous[0]]
    branches = [replace(b, updates={**b.updates, mark.name: FALSE}) for b in command.branches]
    commands[instantaneous[0]] = replace(command, branches=tuple(branches))
    return replace(model, variables=(*model.variables, mark), commands=tuple(commands))
