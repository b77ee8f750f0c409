"""The Galileo reader."""

import re
from dataclasses import replace
from fractions import Fraction

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.statements import Word, statements
from faultbridge.tree.formats.values import ATTRIBUTES, Settings, Values, make_event
from faultbridge.tree.formula import Formula
from faultbridge.tree.model import NO_OUTPUT, Event, FaultTree, Gate, Kind, Node
from faultbridge.tree.validate import build_tree

_TIES = {"": None, "<=": True, "-incl": True, "_i": True, "<": False, "-excl": False}
_GATES: dict[str, Gate] = {
    **{word: Gate("", Kind(word), ()) for word in ("and", "or", "fdep", "seq", "mutex")},
    **{word: Gate("", Kind.SPARE, (), spelling=word) for word in ("wsp", "csp", "hsp", "spare")},
    **{
        kind + end: Gate("", kind, (), inclusive=tie)
        for kind in (Kind.PAND, Kind.POR)
        for end, tie in _TIES.items()
    },
}
_VOTING = re.compile(r"([0-9]{1,9})of([0-9]{1,9})|vot([0-9]{1,9})")
_UNSUPPORTED = {
    "sand": "a sand gate (sequential in some tools, simultaneous in others)",
    "observer": "an observer",
    "delay": "a delay gate",
    r"\d*insp[\d.e+-]*": "inspection",
    r"\d*rep[\d.e+-]+": "periodic replacement (repair)",
    "ru|ru_f|ru_p|ru_nd": "a repair unit",
    "phasedor|accepts": "a phased mission",
}


def parse_galileo(source: Source, settings: Settings | None = None) -> FaultTree:
    """The tree in a Galileo text, with the given values for its parameters."""
    return _Reader(source).read(settings or {})


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.values = Values()
        self.counts: dict[str, int] = {}  # the N of each KofN

    def place(self, word: Word) -> Place:
        return Place(self.source.name, word.line, word.column)

    def read(self, settings: Settings) -> FaultTree:
        top: Word | None = None
        declarations = []
        for words in statements(self.source):
            keyword = words[0].keyword
            if keyword not in ("toplevel", "param") or (
                len(words) > 2 and _starts_node(words[1:3])
            ):
                declarations.append(words)
            elif len(words) != 2:
                self.check_semicolon(words, 2)
                raise InputError(
                    f"{keyword} takes one name; quote a name that has blanks", self.place(words[0])
                )
            elif keyword == "param":
                self.values.declare(words[1].text, self.place(words[1]))
            elif top:
                raise InputError(
                    f"a second toplevel (the first is on line {top.line})", self.place(words[0])
                )
            else:
                top = words[1]
        self.values.assign(settings, self.source.name)
        nodes = [self.node(words) for words in declarations]
        if top is None:
            raise InputError(
                'no top: the file needs a statement like toplevel "System";',
                Place(self.source.name),
            )
        self.check_children(nodes, declarations)
        return build_tree(top.text, nodes, self.values.unset, self.source.warnings, self.place(top))

    def check_semicolon(self, words: list[Word], index: int) -> None:
        """Refuse if a statement that goes wrong at `index` has moved on to a new line by then."""
        for i in range(min(index, len(words) - 1), max(index - 3, 0), -1):
            if words[i].line > words[i - 1].line:
                raise InputError(
                    f"a semicolon is missing after {quoted(words[i - 1].text)}",
                    self.place(words[i - 1]),
                )

    def node(self, words: list[Word]) -> Node:
        name, place = words[0].text, self.place(words[0])
        if words[0].keyword == "=":
            raise InputError("a statement starts with a name, not with =", place)
        if len(words) == 1:
            raise InputError(
                f"{quoted(name)} needs a gate type and inputs, or attributes such as lambda=", place
            )
        keyword = words[1].keyword.replace(" ", "")
        if keyword in _GATES:
            return replace(
                _GATES[keyword], name=name, children=self.children(words, 2), place=place
            )
        if match := _VOTING.fullmatch(keyword):
            if match[2]:
                self.counts[name] = int(match[2])
            return Gate(
                name, Kind.VOT, self.children(words, 2), k=int(match[1] or match[3]), place=place
            )
        if keyword in ("pdep", "rdep"):
            return self.dependency(words, Kind(keyword))
        for pattern, what in _UNSUPPORTED.items() if keyword not in ATTRIBUTES else ():
            if re.fullmatch(pattern, keyword):
                raise InputError(
                    f"{quoted(name)}: {what} is not supported ({keyword})", self.place(words[1])
                )
        if keyword == "cnst":
            return self.constant(words)
        if len(words) > 2 and words[2].keyword == "=":
            return make_event(name, self.attributes(words, 1), self.values, place)
        self.check_semicolon(words, 1)
        hint = suggestion(words[1].text, [*_GATES, "pdep", "rdep", "cnst"])
        if keyword in ATTRIBUTES:
            hint = f"; write {keyword}=VALUE"
        elif name.lower().startswith("top"):
            hint = hint or suggestion(name, ["toplevel"])
        elif words[0].bare and any(
            _starts_node(words[i : i + 2]) for i in range(2, min(len(words), 8))
        ):
            hint = "; quote a name that has blanks"
        raise InputError(
            f"{quoted(name)} has the unknown gate type {quoted(words[1].text)}{hint}",
            self.place(words[1]),
        )

    def children(self, words: list[Word], start: int) -> tuple[str, ...]:
        for index in range(start, len(words)):
            if words[index].text == "=" and words[index].bare:
                self.check_semicolon(words, index)
                problem = f"the gate {quoted(words[0].text)} cannot have the attribute {quoted(words[index - 1].text)}"
                raise InputError(problem, self.place(words[index - 1]))
        return tuple([word.text for word in words[start:]])

    def dependency(self, words: list[Word], kind: Kind) -> Gate:
        name, place = words[0].text, self.place(words[0])
        start = (
            3 if kind is Kind.RDEP and len(words) > 2 and words[2].keyword == "ratefactor" else 2
        )
        if len(words) < start + 2 or words[start].keyword != "=":
            what = "probability" if kind is Kind.PDEP else "factor"
            raise InputError(
                f"{kind} {quoted(name)} needs a {what}, as in {kind}=0.5", self.place(words[1])
            )
        end = _value_end(words, start + 1)
        formulas: list[tuple[str, Formula]] = []
        text = " ".join(w.text for w in words[start + 1 : end])
        value = self.values.number("value", text, self.place(words[start + 1]), formulas)
        return Gate(
            name,
            kind,
            self.children(words, end),
            value=value,
            formulas=tuple(formulas),
            place=place,
        )

    def constant(self, words: list[Word]) -> Event:
        start = 3 if len(words) > 2 and words[2].keyword == "=" else 2
        if len(words) <= start or words[start].keyword not in ("true", "false"):
            raise InputError(
                f"{quoted(words[0].text)}: cnst is followed by true or false", self.place(words[1])
            )
        prob = (str(Fraction(words[start].keyword == "true")), self.place(words[start]))
        attributes = self.attributes(words, start + 1)
        if "prob" in attributes:
            raise InputError(
                f"{quoted(words[0].text)} has both cnst and prob=", attributes["prob"][1]
            )
        return make_event(
            words[0].text, attributes | {"prob": prob}, self.values, self.place(words[0])
        )

    def attributes(self, words: list[Word], index: int) -> dict[str, tuple[str, Place]]:
        name = quoted(words[0].text)
        found: dict[str, tuple[str, Place]] = {}
        while index < len(words):
            key = words[index]
            if index + 1 == len(words) or words[index + 1].keyword != "=":
                if "repair" in found:  # its label or its observers follow
                    raise InputError(
                        f"{name}: repair (repair=) is not supported", found["repair"][1]
                    )
                self.check_semicolon(words, index)
                raise InputError(
                    f"{name}: expected attribute=value, found {quoted(key.text)}", self.place(key)
                )
            if index + 2 == len(words) or [w.keyword for w in words[index + 3 : index + 4]] == [
                "="
            ]:
                raise InputError(f"{name}: {quoted(key.text)} has no value", self.place(key))
            if key.text.lower() in found and key.keyword != "repair":
                raise InputError(
                    f"{name} has the attribute {quoted(key.text)} twice", self.place(key)
                )
            end = _value_end(words, index + 2)
            text = " ".join([w.text for w in words[index + 2 : end]])
            if key.keyword == "repair" and "repair" in found:
                text = f"{found['repair'][0]} + {text}"
            found[key.text.lower()] = (text, self.place(words[index + 2]))
            index = end
        return found

    def check_children(self, nodes: list[Node], declarations: list[list[Word]]) -> None:
        kinds = {node.name: node.kind for node in nodes}
        for node, words in zip(nodes, declarations):
            for index, child in enumerate(node.children, len(words) - len(node.children)):
                if child not in kinds:
                    for i in (index, index + 1):
                        if _starts_node(words[i : i + 2]):
                            self.check_semicolon(words, i)
                    hint = (
                        suggestion(child, kinds)
                        if "," not in child
                        else "; separate inputs by blanks, not commas"
                    )
                    problem = (
                        f"{quoted(node.name)} lists {quoted(child)}, which is not declared{hint}"
                    )
                    raise InputError(problem, self.place(words[index]))
            if node.kind is Kind.VOT and node.name in self.counts:
                inputs = sum(kinds[child] not in NO_OUTPUT for child in node.children)
                if self.counts[node.name] not in (inputs, len(node.children)):
                    problem = f"{quoted(node.name)} is {words[1].text} but has {inputs} inputs"
                    raise InputError(problem, self.place(words[1]))


def _starts_node(words: list[Word]) -> bool:
    """Whether these two words are what follows a node's name."""
    keywords = [w.keyword for w in words]
    return bool(words) and (
        keywords[0] in _GATES or bool(_VOTING.fullmatch(keywords[0])) or keywords[1:] == ["="]
    )


def _value_end(words: list[Word], start: int) -> int:
    """Where a value ends: it goes on over blanks only beside an operator, a bracket or a comma."""
    end = start + 1
    while end < len(words) and words[end].bare and words[end - 1].bare:
        if words[end - 1].text[-1] not in "+-*/^(," and words[end].text[0] not in "+-*/^),":
            break
        end += 1
    return end
