"""Checked access to parsed JSON, with refusals that say where in the document the fault is."""

import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from faultbridge.runtime.errors import InputError, Place, listed, quoted, suggestion

_LONGEST_NUMBER_SHOWN = 24
_SURROGATE = re.compile(r"[\ud800-\udfff]")


@dataclass(slots=True)
class LocatedJson:
    """A JSON value with its file, and its `path` in that file, such as `automata[0].events`."""

    value: Any
    file: str
    path: str = ""

    def error(self, problem: str) -> InputError:
        """The refusal of this value."""
        message = f"{self.path}: {problem}" if self.path else problem
        return InputError(message, Place(self.file))

    def unexpected(self, wanted: str) -> InputError:
        """The refusal of this value because it is not what is `wanted`."""
        return self.error(f"expected {wanted}, found {_described(self.value)}")

    def field(self, key: str) -> "LocatedJson":
        """The value at a key, which this object must be known to have."""
        path = f"{self.path}.{key}" if self.path else key
        return LocatedJson(self.value[key], self.file, path)

    def check_keys(self, *keys: str, optional: Sequence[str] = ()) -> None:
        """Refuse anything but an object with these keys, and no others but `optional` ones."""
        allowed = (*keys, *optional)
        for key in self.value if isinstance(self.value, dict) else ():
            if key not in allowed:
                hint = suggestion(key, allowed) or f"; the keys here are {listed(allowed)}"
                raise self.error(f"unknown key {quoted(key)}{hint}")
        self.require_keys(*keys)

    def require_keys(self, *keys: str) -> None:
        """Refuse anything but an object that has these keys, beside any others."""
        if not isinstance(self.value, dict):
            raise self.unexpected(f"an object with the keys {listed(keys)}")
        for key in keys:
            if key not in self.value:
                raise self.error(f"the key {quoted(key)} is missing")

    def items(self) -> Iterator["LocatedJson"]:
        """The items of what must be a list."""
        if not isinstance(self.value, list):
            raise self.unexpected("a list")
        for index, item in enumerate(self.value):
            yield LocatedJson(item, self.file, f"{self.path}[{index}]")

    def whole_number(self, meaning: str, least: int, most: int) -> int:
        """The value, which must be a whole number in a range. `meaning` is for the refusal."""
        if type(self.value) is not int or not least <= self.value <= most:  # true is no number
            raise self.unexpected(f"{meaning} from {least} to {most}")
        return self.value

    def name(self) -> str:
        """The value, which must be a name, with its accents composed."""
        name = self.value
        if not isinstance(name, str) or not name:
            raise self.unexpected("a name in quotes")
        if _SURROGATE.search(name):
            problem = "has half of a surrogate pair, which is no character"
            raise self.error(f"the name {quoted(name)} {problem}")
        if "\0" in name:
            raise self.error(f"the name {quoted(name)} has a null character")
        # Escapes such as \u0301 get past the normalisation of the file's text.
        return unicodedata.normalize("NFC", name)


def _described(value: Any) -> str:
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "an object"
    text = json.dumps(value)
    if len(text) > _LONGEST_NUMBER_SHOWN:
        return f"a number of {len(text.lstrip('-'))} digits"
    return text
