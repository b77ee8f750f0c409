"""What every use of stormpy needs: its errors, its bit vectors and its solver settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import stormpy
from numpy.typing import NDArray

from faultbridge.runtime.errors import FaultbridgeError

STORM_EXCEPTIONS = (RuntimeError, stormpy.exceptions.StormError)
LONGEST_MESSAGE = 400  # characters; Storm's can quote a whole model


@contextmanager
def storm_errors() -> Iterator[None]:
    """Within this block, an exception from Storm becomes an error of ours, in one line."""
    try:
        yield
    except STORM_EXCEPTIONS as error:
        raise FaultbridgeError(f"Storm failed: {message_of(error)[:LONGEST_MESSAGE]}") from None


def message_of(error: Exception) -> str:
    """The text of one of Storm's exceptions, on one line."""
    return " ".join(str(error).split())


def bit_array(bit_vector: Any) -> NDArray[np.bool_]:
    """One of Storm's bit vectors as an array.

    Its text form is the only way to read it in bulk: the length, and then 64-bit words, each with
    its highest bit first.
    """
    length, *words = bit_vector.store_as_string().split()
    big_endian_words = np.array(words, dtype=np.uint64).astype(">u8")
    bits = np.unpackbits(big_endian_words.view(np.uint8))
    return bits[: int(length)].astype(bool)


def topological_environment() -> Any:
    """Solver settings that leave no iteration error on a model without cycles, such as a tree's."""
    environment = stormpy.Environment()
    solver = environment.solver()
    solver.min_max().method = stormpy.environments.MinMaxMethod.TOPOLOGICAL
    solver.set_linear_equation_solver_type(stormpy.environments.EquationSolverType.TOPOLOGICAL)
    return environment
