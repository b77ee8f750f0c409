"""The fields of an object in a JSON tree, read with a clear error where one is amiss."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from faultbridge.runtime.errors import InputError, Place, suggestion


@dataclass(frozen=True, slots=True)
class JsonFields:
    """A JSON object, and the place that errors about it name."""

    data: Mapping[str, Any]
    place: Place

    def error(self, problem: str) -> InputError:
        """An error about this object."""
        return InputError(problem, self.place)

    def text(self, key: str) -> str:
        """A field that has to be there, as a string or a number."""
        if key not in self.data:
            hint = suggestion(key, self.data).replace("did you mean", "is it misspelt as")
            raise self.error(f'"{key}" is missing{hint}')
        return self._as_text(self.data[key], f'"{key}"')

    def texts(self, key: str, entry: str) -> list[str]:
        """A list of strings or numbers, which may be missing. `entry` says what each one is."""
        entries = self.data.get(key)
        if entries in (None, {}):  # what editors write for an empty list
            return []
        if not isinstance(entries, list):
            raise self.error(f'"{key}" must be a list')
        return [self._as_text(value, entry) for value in entries]

    def flag(self, key: str) -> bool | None:
        """A field that is true or false, with or without quotes, or None if it is missing."""
        value = self.data.get(key)
        if value is None:
            return None
        spelling = str(value).lower()
        if spelling not in ("true", "false"):
            raise self.error(f'"{key}" must be true or false')
        return spelling == "true"

    def _as_text(self, value: object, what: str) -> str:
        # A number with a point arrives as a string, so that it keeps its digits.
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self.error(f"{what} must be a string or a number")
        return unicodedata.normalize("NFC", str(value))
