"""From the cells of a matrix to findings with names, witnesses and explanations."""

from itertools import combinations, groupby
from typing import NamedTuple

from faultbridge.effects.findings import Entanglement, Relation, Trace
from faultbridge.effects.matrix import Cell, EffectMatrix, matrix_between
from faultbridge.effects.paths import Paths
from faultbridge.effects.relations import RELATIONS
from faultbridge.effects.successors import SuccessorTable, successor_table
from faultbridge.effects.system import TransitionSystem, Valuation
from faultbridge.runtime.errors import InputError, quoted, suggestion


class _StateComparison(NamedTuple):
    """How two states differ: the members of an `Entanglement` that do not depend on the pair."""

    prefix: Trace
    paths: tuple[Trace, Trace]
    differences: dict[str, tuple[str, str]]


class Explainer:
    """Tells about the cells of a matrix in the user's names."""

    def __init__(self, matrix: EffectMatrix) -> None:
        self._matrix = matrix
        self._system = matrix.system
        self._names = matrix.table.names
        self._paths = Paths(matrix.system)
        # Many cells have the same nearest state.
        self._witnesses: dict[int, Trace] = {}
        self._comparisons: dict[tuple[int, int], _StateComparison] = {}

    def relations(self, witnesses: bool = False, valuations: bool = False) -> tuple[Relation, ...]:
        """The cells that are not empty, on request with a witness and with all their states."""
        return tuple(self._relation(cell, witnesses, valuations) for cell in self._matrix.cells())

    def entangled(self) -> tuple[Entanglement, ...]:
        """For each two relations of one pair, how their nearest states differ (section 6)."""
        found = []
        for _, cells in groupby(self._matrix.cells(), lambda cell: (cell.first, cell.second)):
            for one, other in combinations(cells, 2):
                found.append(self._entanglement(one, other))
        return tuple(found)

    def _relation(self, cell: Cell, witnesses: bool, valuations: bool) -> Relation:
        return Relation(
            first=self._names[cell.first],
            second=self._names[cell.second],
            relation=RELATIONS[cell.relation],
            states=cell.states,
            witness=self._witness(cell.nearest) if witnesses else None,
            valuations=self._valuations(cell) if valuations else None,
        )

    def _valuations(self, cell: Cell) -> tuple[Valuation, ...]:
        states = self._matrix.states_of(cell).tolist()
        return tuple(self._system.valuation(state) for state in states)

    def _entanglement(self, one: Cell, other: Cell) -> Entanglement:
        states = (one.nearest, other.nearest)
        if states not in self._comparisons:
            self._comparisons[states] = self._compare(*states)
        comparison = self._comparisons[states]
        return Entanglement(
            first=self._names[one.first],
            second=self._names[one.second],
            relations=(RELATIONS[one.relation], RELATIONS[other.relation]),
            prefix=comparison.prefix,
            paths=comparison.paths,
            differences=comparison.differences,
        )

    def _compare(self, one: int, other: int) -> _StateComparison:
        fork = self._paths.fork(one, other)
        return _StateComparison(
            prefix=self._witness(fork.common),
            paths=(self._trace(fork.to_one), self._trace(fork.to_other)),
            differences=_differences(self._system.valuation(one), self._system.valuation(other)),
        )

    def _witness(self, state: int) -> Trace:
        if state not in self._witnesses:
            self._witnesses[state] = self._trace(self._paths.to(state))
        return self._witnesses[state]

    def _trace(self, edges: list[int]) -> Trace:
        steps = map(self._system.names, edges)
        return tuple(names for names in steps if names)  # a draw may have no labels


def matrix_of_pair(system: TransitionSystem, first: str, second: str) -> EffectMatrix:
    """The cells of one ordered pair of transitions, which the user has named."""
    table = successor_table(system)
    return matrix_between(table, _labels_called(table, first), _labels_called(table, second))


def _labels_called(table: SuccessorTable, name: str) -> list[int]:
    """The label with this name, or all the alternatives of one that was split."""
    wanted = table.alternatives.get(name, [name])
    labels = [label for label, label_name in enumerate(table.names) if label_name in wanted]
    if not labels:
        problem = f"--pair: the model has no transition {quoted(name)}"
        raise InputError(problem + suggestion(name, table.names))
    return labels


def _differences(one: Valuation, other: Valuation) -> dict[str, tuple[str, str]]:
    return {name: (value, other[name]) for name, value in one.items() if value != other[name]}
