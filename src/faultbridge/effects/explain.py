"""From the matrix to findings with names, witnesses and explanations."""

from itertools import combinations, groupby

from faultbridge.effects.findings import Entanglement, Relation, Trace
from faultbridge.effects.matrix import RELATIONS, Cell, EffectMatrix
from faultbridge.effects.paths import Paths
from faultbridge.runtime.errors import InputError, quoted, suggestion


class Explainer:
    """Tells about the cells of a matrix: all, or those of one ordered `pair` of labels."""

    def __init__(self, matrix: EffectMatrix, pair: tuple[str, str] | None = None) -> None:
        self.matrix, self.system, self.names = matrix, matrix.system, matrix.moves.names
        self.paths = Paths(matrix.system)
        self.pair = pair
        self.cells = matrix.cells
        if pair is not None:
            firsts, seconds = map(self._numbers, pair)
            self.cells = [
                cell for cell in matrix.cells if cell.first in firsts and cell.second in seconds
            ]

    def relations(self, witnesses: bool) -> tuple[Relation, ...]:
        """The cells that are not empty; those of a single pair come with their states."""
        return tuple(self._relation(cell, witnesses) for cell in self.cells)

    def entangled(self) -> tuple[Entanglement, ...]:
        """For every two relations of a pair, how the nearest state of the one differs from that of the other."""
        pairs = groupby(self.cells, lambda cell: (cell.first, cell.second))
        known: dict[
            tuple[int, int], tuple[Trace, tuple[Trace, Trace], dict[str, tuple[str, str]]]
        ] = {}
        found = []
        for one, other in (two for _, cells in pairs for two in combinations(cells, 2)):
            states = one.nearest, other.nearest
            if states not in known:
                common, here, there = self.paths.fork(*states)
                left, right = map(self.system.valuation, states)
                differences = {
                    name: (left[name], right[name]) for name in left if left[name] != right[name]
                }
                known[states] = (
                    self._trace(self.paths.to(common)),
                    (self._trace(here), self._trace(there)),
                    differences,
                )
            relations = RELATIONS[one.relation], RELATIONS[other.relation]
            found.append(
                Entanglement(
                    self.names[one.first], self.names[one.second], relations, *known[states]
                )
            )
        return tuple(found)

    def _relation(self, cell: Cell, witnesses: bool) -> Relation:
        witness = self._trace(self.paths.to(cell.nearest)) if witnesses else None
        valuations = None
        if self.pair is not None:
            states = self.matrix.states(cell.first, cell.second)[cell.relation]
            valuations = tuple(map(self.system.valuation, states.tolist()))
        first, second = self.names[cell.first], self.names[cell.second]
        return Relation(first, second, RELATIONS[cell.relation], cell.states, witness, valuations)

    def _trace(self, edges: list[int]) -> Trace:
        return tuple(names for edge in edges if (names := self.system.names(edge)))

    def _numbers(self, name: str) -> set[int]:
        """A label, or all the parts of one that was split."""
        wanted = self.matrix.moves.parts.get(name, [name])
        if numbers := {n for n, own in enumerate(self.names) if own in wanted}:
            return numbers
        raise InputError(
            f"--pair: the model has no transition {quoted(name)}{suggestion(name, self.names)}"
        )
