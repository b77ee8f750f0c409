"""All the ways in which a computation that draws lots can go."""

from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")
Draw = Callable[[str], bool]


def outcomes(run: Callable[[Draw], T]) -> Iterator[tuple[dict[str, bool], T]]:
    """Call `run` once for each combination of the lots that it asks for by name; yield the lots and its result."""
    todo: list[dict[str, bool]] = [{}]
    while todo:
        lots = todo.pop()

        def draw(name: str, lots: dict[str, bool] = lots) -> bool:
            if name not in lots:
                todo.append(lots | {name: False})
                lots[name] = True
            return lots[name]

        yield lots, run(draw)
