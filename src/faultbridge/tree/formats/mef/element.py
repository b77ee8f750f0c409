"""An element of a file in MEF, with its place."""

from collections.abc import Collection
from dataclasses import dataclass

from faultbridge.runtime.errors import InputError, Place, quoted

_TRUTH_VALUES = {"true": True, "false": False, "1": True, "0": False}


@dataclass(slots=True, eq=False, repr=False)
class XmlElement:
    """An element that has its required attributes. Labels and the like are not among `children`."""

    tag: str
    attributes: dict[str, str]
    children: list["XmlElement"]
    file: str
    line: int
    column: int

    @property
    def place(self) -> Place:
        """Where its start tag stands."""
        return Place(self.file, self.line, self.column)

    def error(self, problem: str) -> InputError:
        """An error at this element."""
        return InputError(problem, self.place)

    def text_of(self, key: str) -> str:
        """The value of a required attribute, without blanks around it."""
        return self.attributes[key].strip()

    def choice(self, key: str, choices: Collection[str]) -> str | None:
        """The value of an attribute that takes one of a few words, or None if it is absent."""
        if key not in self.attributes:
            return None
        word = self.text_of(key)
        if word not in choices:
            problem = f"<{self.tag}> has {key}={quoted(word)}"
            raise self.error(f"{problem}, which is none of {', '.join(choices)}")
        return word

    def truth_value(self) -> bool:
        """The value of a Boolean constant."""
        word = self.choice("value", _TRUTH_VALUES)
        assert word is not None
        return _TRUTH_VALUES[word]

    def with_descendants(self) -> list["XmlElement"]:
        """This element and all within it, each before its children. It does not recurse."""
        elements = [self]
        for element in elements:
            elements += element.children
        return elements
