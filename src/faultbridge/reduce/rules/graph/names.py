"""Names for the nodes that the rewrite rules add."""

from collections import Counter
from collections.abc import Iterable


class FreshNames:
    """Hands out unused names such as `Sensors_vot` and `Sensors_vot2`."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._clashes: Counter[str] = Counter()
        self._origin: dict[str, str] = {}  # for each new name, the user's name in it

    def derive(self, name: str, suffix: str) -> str:
        """A new name, made of the user's name from which `name` stems and the suffix."""
        origin = self._origin.get(name, name)
        wanted = f"{origin}_{suffix}"
        fresh = wanted
        while fresh in self._taken:
            self._clashes[wanted] += 1
            fresh = f"{wanted}{self._clashes[wanted] + 1}"
        self._taken.add(fresh)
        self._origin[fresh] = origin
        return fresh
