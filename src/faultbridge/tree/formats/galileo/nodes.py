"""A gate or a basic event from the Galileo statement that declares it."""

import re
from typing import NoReturn

from faultbridge.runtime.errors import InputError, quoted, suggestion
from faultbridge.tree.formats.events import ATTRIBUTES, EventReader
from faultbridge.tree.formats.galileo.attributes import (
    attribute_between,
    attributes_from,
    value_end,
)
from faultbridge.tree.formats.galileo.statements import GalileoStatement
from faultbridge.tree.formats.galileo.voting import is_voting_keyword, voting_keyword
from faultbridge.tree.formats.values import (
    AttributeText,
    Values,
    formulas_among,
    number_or_stand_in,
)
from faultbridge.tree.model import SPARE_KEYWORDS, Event, Gate, Kind, Node

_PLAIN_KEYWORDS = ("and", "or", "fdep", "seq", "mutex")
# What may be appended to pand and por, and whether it makes a tie fail the gate.
_TIE_SUFFIXES = {"": None, "<=": True, "-incl": True, "_i": True, "<": False, "-excl": False}
_PAND_KEYWORDS = tuple(f"pand{suffix}" for suffix in _TIE_SUFFIXES)
_POR_KEYWORDS = tuple(f"por{suffix}" for suffix in _TIE_SUFFIXES)
_GATE_KEYWORDS = (*_PLAIN_KEYWORDS, *SPARE_KEYWORDS, *_PAND_KEYWORDS, *_POR_KEYWORDS)

# The gates of other tools, by the pattern of their keyword.
_UNSUPPORTED_GATES = {
    "sand": "a sand gate (sequential in some tools, simultaneous in others)",
    "observer": "an observer",
    "delay": "a delay gate",
    r"\d*insp[\d.e+-]*": "inspection",
    r"\d*rep[\d.e+-]+": "periodic replacement (repair)",
    "ru|ru_f|ru_p|ru_nd": "a repair unit",
    "phasedor|accepts": "a phased mission",
}
# The gates of the textbooks that Galileo lacks, by the pattern of their keyword.
_CURES = {
    "xor": "failures are permanent, so write or, with a mutex if the inputs exclude each other",
    "not|nand|nor|xnor": "failures are permanent, so model the opposite as an event of its own",
    "inh|inhibit": "write and, with the condition as an event that has prob=",
    "vot|vote|voting|atleast|kofn|koon": "write KofN, as in 2of3; K counts the failed inputs",
}
_MAX_WORDS_IN_A_NAME = 7


def starts_definition(statement: GalileoStatement, index: int) -> bool:
    """Whether the words from `index` on look like what follows a node's name."""
    keyword = statement.keyword(index)
    is_attribute = statement.keyword(index + 1) == "="
    return is_attribute or keyword in _GATE_KEYWORDS or is_voting_keyword(keyword)


def node_of(statement: GalileoStatement, values: Values, events: EventReader) -> Node:
    """The node that a statement declares."""
    _check_has_name_and_more(statement)
    keyword = statement.keyword(1).replace(" ", "")  # "pand <=" is one word
    if keyword in _GATE_KEYWORDS:
        return _gate(statement, keyword)
    if keyword in ("pdep", "rdep"):
        return _dependency_with_value(statement, Kind(keyword), values)
    if keyword == "cnst":
        return _constant_event(statement, events)
    if keyword not in ATTRIBUTES:
        vote = voting_keyword(statement)
        if vote is not None:
            children = _children(statement, vote.end)
            place = statement.place(0)
            return Gate(statement.name, Kind.VOT, children, k=vote.threshold, place=place)
        _check_is_supported(statement, keyword)
    if statement.keyword(2) != "=":
        _refuse_unknown_type(statement)
    attributes = attributes_from(statement, 1)
    return events.event(statement.name, attributes.values(), statement.place(0))


def _gate(statement: GalileoStatement, keyword: str) -> Gate:
    name = statement.name
    children = _children(statement, 2)
    place = statement.place(0)
    if keyword in _PLAIN_KEYWORDS:
        return Gate(name, Kind(keyword), children, place=place)
    if keyword in SPARE_KEYWORDS:
        return Gate(name, Kind.SPARE, children, spelling=keyword, place=place)
    kind = Kind.PAND if keyword in _PAND_KEYWORDS else Kind.POR
    inclusive = _TIE_SUFFIXES[keyword.removeprefix(kind)]
    return Gate(name, kind, children, inclusive=inclusive, place=place)


def _dependency_with_value(statement: GalileoStatement, kind: Kind, values: Values) -> Gate:
    """A `pdep=P`, an `rdep=F`, or Virtual Satellite's `rdep rateFactor=F`."""
    names_its_factor = kind is Kind.RDEP and statement.keyword(2) == "ratefactor"
    equals_sign = 3 if names_its_factor else 2
    start = equals_sign + 1
    if statement.keyword(equals_sign) != "=" or start == len(statement.words):
        what = "probability" if kind is Kind.PDEP else "factor"
        problem = f"{kind} {quoted(statement.name)} needs a {what}, as in {kind}=0.5"
        raise statement.error(1, problem)
    end = value_end(statement, start, with_unit=False)
    value = values.value(attribute_between(statement, kind, start, end))
    return Gate(
        statement.name,
        kind,
        _children(statement, end),
        value=number_or_stand_in(value),
        formulas=formulas_among(value=value),
        place=statement.place(0),
    )


def _constant_event(statement: GalileoStatement, events: EventReader) -> Event:
    """`cnst true` is `prob=1`, and `cnst false` is `prob=0`."""
    name = statement.name
    index = 3 if statement.keyword(2) == "=" else 2
    probability = {"true": "1", "false": "0"}.get(statement.keyword(index))
    if probability is None:
        raise statement.error(1, f"{quoted(name)}: cnst is followed by true or false")
    attributes = attributes_from(statement, index + 1)
    if "prob" in attributes:
        raise InputError(f"{quoted(name)} has both cnst and prob=", attributes["prob"].place)
    attributes["prob"] = AttributeText("prob", probability, statement.place(index))
    return events.event(name, attributes.values(), statement.place(0))


def _children(statement: GalileoStatement, start: int) -> tuple[str, ...]:
    for index, word in enumerate(statement.words[start:], start):
        if word.bare and word.text == "=":
            statement.check_semicolon(index)
            key = quoted(statement.words[index - 1].text)
            problem = f"the gate {quoted(statement.name)} cannot have the attribute {key}"
            raise statement.error(index - 1, problem)
    return tuple([word.text for word in statement.words[start:]])


def _check_has_name_and_more(statement: GalileoStatement) -> None:
    if statement.keyword(0) == "=":
        raise statement.error(0, "a statement starts with a name, not with =")
    if len(statement.words) == 1:
        missing = "a gate type and inputs, or attributes such as lambda="
        raise statement.error(0, f"{quoted(statement.name)} needs {missing}")


def _check_is_supported(statement: GalileoStatement, keyword: str) -> None:
    name = quoted(statement.name)
    for pattern, feature in _UNSUPPORTED_GATES.items():
        if re.fullmatch(pattern, keyword):
            raise statement.error(1, f"{name}: {feature} is not supported ({keyword})")
    for pattern, cure in _CURES.items():
        if re.fullmatch(pattern, keyword):
            raise statement.error(1, f"{name}: the gate type {keyword} is not supported: {cure}")


def _refuse_unknown_type(statement: GalileoStatement) -> NoReturn:
    statement.check_semicolon(1)
    gate_type = quoted(statement.words[1].text)
    problem = f"{quoted(statement.name)} has the unknown gate type {gate_type}"
    raise statement.error(1, problem + _hint_for_unknown_type(statement))


def _hint_for_unknown_type(statement: GalileoStatement) -> str:
    keyword = statement.keyword(1)
    if keyword in ATTRIBUTES:
        return f"; write {keyword}=VALUE"
    nearest = suggestion(statement.words[1].text, [*_GATE_KEYWORDS, "pdep", "rdep", "cnst"])
    if statement.name.lower().startswith("top"):
        return nearest or suggestion(statement.name, ["toplevel"])
    later_words = range(2, _MAX_WORDS_IN_A_NAME + 1)
    if statement.words[0].bare and any(starts_definition(statement, i) for i in later_words):
        return "; quote a name that has blanks"
    return nearest
