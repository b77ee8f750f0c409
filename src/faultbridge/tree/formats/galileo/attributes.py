"""The `key=value` attributes of a Galileo statement."""

import re
from typing import NoReturn

from faultbridge.runtime.errors import InputError, quoted
from faultbridge.tree.dimensions import unit_named
from faultbridge.tree.formats.galileo.statements import GalileoStatement
from faultbridge.tree.formats.values import AttributeText

_OTHER_SPELLINGS = {"λ": "lambda"}
# A comma is among these so that "1, 5" is refused as one value.
_CALLS_FOR_MORE = tuple("+-*/^(,")
_CONTINUES = tuple("+-*/^),")


def attributes_from(statement: GalileoStatement, index: int) -> dict[str, AttributeText]:
    """The attributes from a word to the end of the statement, by key."""
    found: dict[str, AttributeText] = {}
    while index < len(statement.words):
        _check_has_value(statement, index, found)
        spelling = statement.words[index].text
        key = _OTHER_SPELLINGS.get(spelling.lower(), spelling.lower())
        if key in found and key != "repair":
            problem = f"{quoted(statement.name)} has the attribute {quoted(spelling)} twice"
            raise statement.error(index, problem)
        value_start = index + 2
        index = value_end(statement, value_start, with_unit=True)
        attribute = attribute_between(statement, key, value_start, index)
        if key in found:  # Virtual Satellite allows several repairs, whose rates add up
            attribute = attribute._replace(text=f"{found[key].text} + {attribute.text}")
        found[key] = attribute
    return found


def attribute_between(statement: GalileoStatement, key: str, start: int, end: int) -> AttributeText:
    """The attribute whose value is a run of words."""
    text = " ".join([word.text for word in statement.words[start:end]])
    return AttributeText(key, text, statement.place(start))


def value_end(statement: GalileoStatement, start: int, with_unit: bool) -> int:
    """The index after a value's last word.

    A value goes on over a blank only beside an operator or a bracket, or before its unit. Where
    names follow the value, one of them could look like a unit, so `with_unit` is false there.
    """
    end = start + 1
    while statement.keyword(end) and statement.keyword(end - 1):
        is_joined = statement.keyword(end - 1).endswith(_CALLS_FOR_MORE)
        is_joined = is_joined or statement.keyword(end).startswith(_CONTINUES)
        if not is_joined and not (with_unit and _starts_with_unit(statement, end)):
            break
        end += 1
    return end


def _starts_with_unit(statement: GalileoStatement, index: int) -> bool:
    is_next_key = statement.keyword(index + 1) == "="
    is_on_next_line = statement.words[index].line > statement.words[index - 1].line
    if is_next_key or is_on_next_line:
        return False
    start = re.match(r"%|\w+", statement.keyword(index))
    return start is not None and (start[0] == "%" or unit_named(start[0]) is not None)


def _check_has_value(
    statement: GalileoStatement, index: int, earlier: dict[str, AttributeText]
) -> None:
    if statement.keyword(index + 1) != "=":
        _refuse_stray_word(statement, index, earlier)
    ends_after_equals_sign = index + 2 == len(statement.words)
    next_key_follows = statement.keyword(index + 3) == "="
    if ends_after_equals_sign or next_key_follows:
        key = quoted(statement.words[index].text)
        raise statement.error(index, f"{quoted(statement.name)}: {key} has no value")


def _refuse_stray_word(
    statement: GalileoStatement, index: int, earlier: dict[str, AttributeText]
) -> NoReturn:
    name = quoted(statement.name)
    if "repair" in earlier:  # Virtual Satellite puts a label or observers after the rate
        raise InputError(f"{name}: repair (repair=) is not supported", earlier["repair"].place)
    statement.check_semicolon(index)
    problem = f"{name}: expected attribute=value, found {quoted(statement.words[index].text)}"
    if statement.keyword(index) == "per":
        problem += "; write a unit as in 1e-6/h"
    raise statement.error(index, problem)
