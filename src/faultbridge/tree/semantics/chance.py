"""All the ways in which a computation with random draws can go."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

T = TypeVar("T")

# The outcome of the draw for a name: whether that `prob=` event fails, or that pdep fires.
Draw = Callable[[str], bool]


def outcomes(run: Callable[[Draw], T]) -> Iterator[tuple[dict[str, bool], T]]:
    """Call `run` once for each combination of outcomes of the draws that it makes.

    Each combination is yielded with the result of that call.

    >>> list(outcomes(lambda draw: draw("A") and draw("B")))
    [({'A': True, 'B': True}, True), ({'A': True, 'B': False}, False), ({'A': False}, False)]
    """
    untried: list[dict[str, bool]] = [{}]
    while untried:
        decided = untried.pop()
        result = run(partial(_draw, decided, untried))
        yield decided, result


def _draw(decided: dict[str, bool], untried: list[dict[str, bool]], name: str) -> bool:
    """A new draw comes out true, and the other outcome is put by for a later run."""
    if name not in decided:
        untried.append(decided | {name: False})
        decided[name] = True
    return decided[name]
