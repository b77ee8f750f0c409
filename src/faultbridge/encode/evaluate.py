"""A model's expressions and commands, evaluated on many states at once with numpy.

Storm finds the states, but its matrix does not say which command led where. Applying the commands
to Storm's states tells that.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.expr import Expr, operands_first
from faultbridge.encode.model import Branch, Model, Variable
from faultbridge.runtime.errors import InternalError

# For the name of each variable, its value in each state.
Valuations = Mapping[str, NDArray[Any]]
Indices = NDArray[np.intp]

_BYTES_PER_WORD = 8
_USABLE_BITS_PER_WORD = 63  # all but the sign

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "and": lambda *operands: reduce(np.logical_and, operands),
    "or": lambda *operands: reduce(np.logical_or, operands),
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
    "floor": lambda number: np.floor(number).astype(np.int64),
    "min": np.minimum,
    "max": np.maximum,
}


class _BitField(NamedTuple):
    """Where a variable lies in a packed state. What is stored is its value less `lowest`."""

    variable: str
    lowest: int
    word: int
    shift: int


class _SortedStates(NamedTuple):
    """All states in the order of their packed values, ready for binary search."""

    packed: NDArray[Any]
    numbers: Indices


class StateTable:
    """The states of a model, with a column for each variable. A state is its row number."""

    def __init__(self, model: Model, valuations: Valuations, size: int) -> None:
        self.size = size
        self.valuations = valuations
        self._bit_fields = _bit_fields(model.variables)

    def evaluate(self, roots: Iterable[Expr], states: Indices | None = None) -> list[NDArray[Any]]:
        """The value of each expression in these states, or in all."""
        roots = list(roots)
        values: dict[Expr, Any] = {}
        with np.errstate(all="ignore"):  # the side of an "ite" that is not taken may divide by zero
            for node in operands_first(roots):
                if node.args:
                    operands = [values[arg] for arg in node.args]
                    values[node] = _FUNCTIONS[node.op](*operands)
                else:
                    values[node] = self._value_of_leaf(node, states)
        count = self.size if states is None else len(states)
        return [_as_column(values[root], count) for root in roots]

    def where(self, condition: Expr) -> Indices:
        """The states in which a condition holds."""
        (holds,) = self.evaluate([condition])
        return np.flatnonzero(holds)

    def successors(self, branch: Branch, states: Indices) -> Indices:
        """The state to which a branch leads from each of these states."""
        new_values = self.evaluate(branch.updates.values(), states)
        columns = dict(zip(branch.updates, new_values))
        for name, column in self.valuations.items():
            if name not in columns:
                columns[name] = column[states]
        successors = self.find(columns, len(states))
        if (successors < 0).any():
            raise InternalError("a command leads to a state that Storm did not build")
        return successors

    def find(self, columns: Valuations, count: int) -> Indices:
        """The number of each of `count` states that have these values; -1 where there is none."""
        packed = self._packed(columns, count)
        known = self._sorted_states
        positions = np.minimum(np.searchsorted(known.packed, packed), self.size - 1)
        return np.where(known.packed[positions] == packed, known.numbers[positions], -1)

    def _value_of_leaf(self, node: Expr, states: Indices | None) -> Any:
        if node.op == "const":
            return float(node.value) if node.type == "real" else node.value
        column = self.valuations[node.value]
        return column if states is None else column[states]

    @cached_property
    def _sorted_states(self) -> _SortedStates:
        packed = self._packed(self.valuations, self.size)
        numbers = np.argsort(packed)
        return _SortedStates(packed[numbers], numbers)

    def _packed(self, columns: Valuations, count: int) -> NDArray[Any]:
        """Each of `count` states as one value that numpy can sort: an integer, or raw bytes."""
        word_count = self._bit_fields[-1].word + 1 if self._bit_fields else 1
        words = np.zeros((word_count, count), dtype=np.int64)
        for field in self._bit_fields:
            stored = columns[field.variable].astype(np.int64) - field.lowest
            words[field.word] |= stored << field.shift
        if word_count == 1:
            return words.ravel()
        raw_bytes = f"V{_BYTES_PER_WORD * word_count}"
        return np.ascontiguousarray(words.T).view(raw_bytes).ravel()


def _bit_fields(variables: Iterable[Variable]) -> list[_BitField]:
    """The variables laid side by side in 64-bit words, so that none spans two words."""
    fields = []
    word = 0
    shift = 0
    for variable in variables:
        lowest, highest = variable.bounds or (0, 1)
        width = (highest - lowest).bit_length()
        if shift + width > _USABLE_BITS_PER_WORD:
            word += 1
            shift = 0
        fields.append(_BitField(variable.name, lowest, word, shift))
        shift += width
    return fields


def _as_column(value: Any, count: int) -> NDArray[Any]:
    """A column as it is; a single value repeated for each of `count` states."""
    column: NDArray[Any] = value if np.ndim(value) else np.full(count, value)
    return column
