"""A formula of votes over events, whose probability is bounded without a decision diagram.

All its gates are monotone, so gates that share events are associated (Esary, Proschan and Walkup,
1967): their OR fails no more often than if they were independent, and their AND no less often. Any
other gate is weakened to a vote over those of its inputs that share nothing.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from faultbridge.measures.composition import Composition
from faultbridge.measures.plain_event import PlainEvent
from faultbridge.measures.structure_function import StructureFunction
from faultbridge.measures.vote import Vote
from faultbridge.tree.model import Event

# Beyond this many, events share a bit, and gates seem to overlap that do not. Bounds only widen.
_MOST_BITS = 2**14


class FormulaTerm(NamedTuple):
    """An event or a vote of the formula, with a bit for each source of chance that it rests on.

    Events are numbered from 0 upwards, and votes from -1 downwards.
    """

    number: int
    support: int


class BoundingFormula:
    """A formula under construction."""

    def __init__(self) -> None:
        self._events: list[PlainEvent] = []
        self._votes: list[Vote] = []
        self._bit_number: dict[str, int] = {}

    def event(self, law: Event, sources: Iterable[str]) -> FormulaTerm:
        """An event with this law, whose failure is decided by the named sources of chance."""
        support = 0
        for name in sources:
            support |= 1 << self._bit_number.setdefault(name, len(self._bit_number) % _MOST_BITS)
        self._events.append(PlainEvent(law))
        return FormulaTerm(len(self._events) - 1, support)

    def at_most(self, threshold: int, inputs: Sequence[FormulaTerm]) -> FormulaTerm:
        """A term whose probability is no less than that of this vote."""
        apart = _without_overlap(inputs)
        still_needed = threshold - (len(inputs) - len(apart))
        if threshold > 1 and still_needed >= 1:
            return self._vote(still_needed, apart)
        return self._vote(1, list(dict.fromkeys(inputs)))

    def at_least(self, threshold: int, inputs: Sequence[FormulaTerm]) -> FormulaTerm:
        """A term whose probability is no greater than that of this vote."""
        apart = _without_overlap(inputs)
        if len(apart) >= threshold:
            return self._vote(threshold, apart)
        return self._vote(threshold, inputs[:threshold])

    def composition(self, top: FormulaTerm) -> Composition:
        """The measures of a term, with the inputs of every vote taken as independent."""

        def position(number: int) -> int:
            return number if number >= 0 else len(self._events) - 1 - number

        votes = [*self._votes, Vote(1, (top.number,))]
        steps = [Vote(vote.threshold, tuple(map(position, vote.inputs))) for vote in votes]
        return Composition(self._events, StructureFunction(len(self._events), steps))

    def _vote(self, threshold: int, inputs: Sequence[FormulaTerm]) -> FormulaTerm:
        if len(inputs) == 1:
            return inputs[0]
        support = 0
        for term in inputs:
            support |= term.support
        self._votes.append(Vote(threshold, tuple(term.number for term in inputs)))
        return FormulaTerm(-len(self._votes), support)


def _without_overlap(terms: Sequence[FormulaTerm]) -> list[FormulaTerm]:
    """Some of the terms, no two of which rest on the same source. The narrowest are preferred."""
    taken = 0
    apart = []
    for term in sorted(terms, key=lambda term: term.support.bit_count()):
        if not term.support & taken:
            apart.append(term)
            taken |= term.support
    return apart
