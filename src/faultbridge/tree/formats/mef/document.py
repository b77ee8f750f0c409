"""The XML of one file, checked against the vocabulary. Nothing is fetched or expanded."""

import re
from xml.parsers import expat

from faultbridge.runtime.errors import InputError, Place, quoted, suggestion
from faultbridge.runtime.files import Source
from faultbridge.runtime.text import counted
from faultbridge.tree import validate
from faultbridge.tree.formats.mef.element import XmlElement
from faultbridge.tree.formats.mef.vocabulary import (
    ANY_NUMBER,
    DOCUMENTATION,
    ROOT,
    RULES,
    why_refused,
)

# An element takes far more memory than its text does, so the file's size is too weak a bound.
MAX_ELEMENTS = 4_000_000

# expat writes a name with a namespace as the two with this between them.
_SEPARATOR = " "
_ATTRIBUTES_WITHOUT_MEANING = (
    "http://www.w3.org/2001/XMLSchema-instance ",
    "http://www.w3.org/XML/1998/namespace ",
)
_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*\?>")
_ENTITY_OF_A_DTD = re.compile(r"&(?!(amp|lt|gt|quot|apos);)\w[\w.:-]*;")
_LONGEST_TAG = 60
_SEVERAL_FILES = "for a model in several files, give them all as arguments"


def parse_document(source: Source) -> XmlElement:
    """The root element of a file."""
    if not source.text.strip():
        raise InputError("the file is empty", Place(source.name))
    return _DocumentParser(source).parse()


class _DocumentParser:
    """Builds the elements as expat reports them, and stops at the first that is at fault."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._count = 0
        self._namespace = ""
        self._open: list[XmlElement] = []
        self._expat = expat.ParserCreate("utf-8", _SEPARATOR)

    def parse(self) -> XmlElement:
        """The root element."""
        self._expat.StartDoctypeDeclHandler = self._check_doctype
        self._expat.StartElementHandler = self._start_root
        self._expat.EndElementHandler = self._end
        self._expat.CharacterDataHandler = self._check_text
        text = _without_declaration(self._source.text)
        try:
            self._expat.Parse(text.encode(errors="surrogatepass"), True)
        except expat.ExpatError as error:
            raise self._not_well_formed(error) from None
        return self._root

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        self._namespace, _, tag = name.rpartition(_SEPARATOR)
        if tag != ROOT:
            problem = f"this XML is not Open-PSA MEF: its root is {_shown(tag)}, not <{ROOT}>"
            raise self._error(problem)
        self._root = self._open_element(tag, attributes)
        self._expat.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._open[-1]
        tag = self._without_namespace(name) if _SEPARATOR in name else name
        if tag not in RULES[parent.tag].children:
            raise self._error(f"{self._described(tag, attributes)} {why_refused(tag, parent.tag)}")
        element = self._open_element(tag, attributes)
        if tag not in DOCUMENTATION:
            parent.children.append(element)

    def _open_element(self, tag: str, attributes: dict[str, str]) -> XmlElement:
        if tuple(attributes) != RULES[tag].required:
            self._check_attributes(tag, attributes)
        self._count += 1
        if self._count > MAX_ELEMENTS:
            raise self._error(f"the file has more than the limit of {MAX_ELEMENTS:,} elements")
        if len(self._open) == validate.MAX_DEPTH:
            limit = f"the limit of {validate.MAX_DEPTH:,} levels"
            raise self._error(f"the elements are nested deeper than {limit}")
        line = self._expat.CurrentLineNumber
        column = self._expat.CurrentColumnNumber + 1
        element = XmlElement(tag, attributes, [], self._source.name, line, column)
        self._open.append(element)
        return element

    def _end(self, _name: str) -> None:
        element = self._open.pop()
        rule = RULES[element.tag]
        count = len(element.children)
        if not rule.fewest <= count <= rule.most:
            wanted = f"at least {rule.fewest}" if rule.most == ANY_NUMBER else str(rule.most)
            subject = self._described(element.tag, element.attributes)
            raise element.error(f"{subject} holds {counted(count, 'element')}, but takes {wanted}")

    def _without_namespace(self, name: str) -> str:
        """MEF has no namespace of its own, so that of the root is taken for it."""
        namespace, _, tag = name.rpartition(_SEPARATOR)
        if namespace == self._namespace:
            return tag
        problem = f"{_shown(tag)} of the namespace {quoted(namespace)} is not supported"
        raise self._error(f"{problem}; {_SEVERAL_FILES}" if tag == "include" else problem)

    def _check_attributes(self, tag: str, attributes: dict[str, str]) -> None:
        rule = RULES[tag]
        known = rule.required + rule.optional
        for key in attributes:
            if key not in known and not key.startswith(_ATTRIBUTES_WITHOUT_MEANING):
                subject = self._described(tag, attributes)
                problem = f"{subject} has the unknown attribute {quoted(key)}"
                raise self._error(problem + suggestion(key, known))
        for key in rule.required:
            if key not in attributes:
                subject = self._described(tag, attributes)
                raise self._error(f"{subject} lacks the attribute {quoted(key)}")

    def _check_text(self, text: str) -> None:
        if text.isspace():
            return
        tag = self._open[-1].tag
        if tag not in ("label", "attribute"):
            problem = f"{_shown(tag)} holds the text {quoted(text.strip())}"
            raise self._error(f"{problem}; in MEF only a <label> holds text")

    def _check_doctype(
        self, _name: str, system_id: str | None, _public_id: str | None, has_declarations: bool
    ) -> None:
        if has_declarations:
            problem = "a DOCTYPE with declarations, such as of entities, is not supported"
            raise self._error(f"{problem}; {_SEVERAL_FILES}")
        # If there is a DTD that it has not read, expat drops an unknown entity without a word.
        text = self._source.text
        entity = None if system_id is None else _ENTITY_OF_A_DTD.search(text)
        if entity:
            place = Place(self._source.name, line=text.count("\n", 0, entity.start()) + 1)
            raise InputError(f"the entity {quoted(entity[0])} is unknown: no DTD is read", place)

    def _described(self, tag: str, attributes: dict[str, str]) -> str:
        """An element for a message, with the name of the definition that it is or belongs to."""
        if tag.startswith("define-") and "name" in attributes:
            return f"{_shown(tag)} {quoted(attributes['name'])}"
        for element in reversed(self._open):
            if element.tag.startswith("define-"):
                return f"{_shown(tag)} in {quoted(element.text_of('name'))}"
        return _shown(tag)

    def _error(self, problem: str) -> InputError:
        line = self._expat.CurrentLineNumber
        column = self._expat.CurrentColumnNumber + 1
        return InputError(problem, Place(self._source.name, line, column))

    def _not_well_formed(self, error: expat.ExpatError) -> InputError:
        cause = expat.errors.messages[error.code]
        ends_wrongly = (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS)
        if cause in ends_wrongly and self._open:
            cause += f"; the <{self._open[-1].tag}> of line {self._open[-1].line} is still open"
        place = Place(self._source.name, error.lineno, error.offset + 1)
        return InputError(f"not valid XML: {cause}", place)


def _without_declaration(text: str) -> str:
    """The text with blanks for its XML declaration, before which expat would allow no line.

    The text is decoded, so the declaration has nothing more to say.
    """
    declaration = _DECLARATION.match(text)
    if declaration is None:
        return text
    return re.sub(".", " ", declaration[0]) + text[declaration.end() :]


def _shown(tag: str) -> str:
    return f"<{tag[:_LONGEST_TAG]}>"
