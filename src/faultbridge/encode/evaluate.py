"""A model's commands applied to many states at once.

Storm finds the states, but its matrix does not say which command led where; this puts the names back.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.expr import Expr, operands_first
from faultbridge.encode.model import Branch, Model
from faultbridge.runtime.errors import InternalError

Valuations = Mapping[str, NDArray[Any]]
Indices = NDArray[np.intp]

_FUNCTIONS: dict[str, Any] = {
    "and": lambda *args: reduce(np.logical_and, args),
    "or": lambda *args: reduce(np.logical_or, args),
    "not": np.logical_not,
    "ite": np.where,
    "=": np.equal,
    "<": np.less,
    "<=": np.less_equal,
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.true_divide,
    "mod": np.mod,
    "floor": lambda x: np.floor(x).astype(np.int64),
    "min": np.minimum,
    "max": np.maximum,
}


class StateTable:
    """The states of a model as one column for each variable; a state is its row number."""

    def __init__(self, model: Model, valuations: Valuations, size: int) -> None:
        self.size = size
        self.valuations = valuations
        self._layout: list[
            tuple[str, int, int, int]
        ] = []  # variable, its lower bound, its word and its shift
        word = shift = 0
        for variable in model.variables:
            low, high = variable.bounds or (0, 1)
            width = (high - low).bit_length()
            if shift + width > 63:
                word, shift = word + 1, 0
            self._layout.append((variable.name, low, word, shift))
            shift += width
        self._words = word + 1
        keys = self._keys(valuations, size)
        self._order = np.argsort(keys)
        self._sorted = keys[self._order]

    def evaluate(self, roots: Iterable[Expr], states: Indices | None = None) -> list[NDArray[Any]]:
        """The value of each expression in these states, or in all."""
        roots = list(roots)
        values: dict[Expr, Any] = {}
        with np.errstate(all="ignore"):  # the branch of an ite that is not taken may divide by zero
            for node in operands_first(roots):
                if node.op == "const":
                    values[node] = float(node.value) if node.type == "real" else node.value
                elif node.op == "var":
                    column = self.valuations[node.value]
                    values[node] = column if states is None else column[states]
                else:
                    values[node] = _FUNCTIONS[node.op](*[values[arg] for arg in node.args])
        count = self.size if states is None else len(states)
        return [values[r] if np.ndim(values[r]) else np.full(count, values[r]) for r in roots]

    def where(self, condition: Expr) -> Indices:
        """The states in which a condition holds."""
        return np.flatnonzero(self.evaluate([condition])[0])

    def successors(self, branch: Branch, states: Indices) -> Indices:
        """The state to which a branch leads from each of these states."""
        updated = dict(zip(branch.updates, self.evaluate(branch.updates.values(), states)))
        columns = {
            name: updated[name] if name in updated else c[states]
            for name, c in self.valuations.items()
        }
        keys = self._keys(columns, len(states))
        found = np.minimum(np.searchsorted(self._sorted, keys), self.size - 1)
        if not np.array_equal(self._sorted[found], keys):
            raise InternalError("a command leads to a state that Storm did not build")
        return self._order[found]

    def _keys(self, columns: Valuations, count: int) -> NDArray[Any]:
        words = np.zeros((self._words, count), dtype=np.int64)
        for name, low, word, shift in self._layout:
            words[word] |= (columns[name].astype(np.int64) - low) << shift
        return (
            words[0]
            if self._words == 1
            else np.ascontiguousarray(words.T).view(f"V{8 * self._words}").ravel()
        )
