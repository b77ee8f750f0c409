"""Simplified expressions, evaluated on a table of states, against plain Python."""

import itertools
import pickle
import random

import numpy as np
import pytest

from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    all_of,
    any_of,
    at_least,
    binary,
    const,
    ite,
    substitute,
    var,
)
from faultbridge.encode.model import Branch, Model, Variable
from faultbridge.runtime.errors import InternalError

FLAGS = [Variable(name, False) for name in "abc"]
STATES = list(itertools.product([False, True], repeat=len(FLAGS)))

# Each operation on three conditions: as an expression, and in plain Python.
OPERATIONS = [
    (lambda x, y, z: all_of([x, y, z]), lambda x, y, z: x and y and z),
    (lambda x, y, z: any_of([x, ~y, z]), lambda x, y, z: x or not y or z),
    (lambda x, y, z: binary("=", x, y), lambda x, y, z: x == y),
    (lambda x, y, z: at_least(2, [x, y, z]), lambda x, y, z: x + y + z >= 2),
    (ite, lambda x, y, z: y if x else z),
]


def table_of(variables, states):
    columns = {}
    for variable, values in zip(variables, zip(*states)):
        columns[variable.name] = np.array(values)
    return StateTable(Model("mdp", tuple(variables), ()), columns, len(states))


@pytest.mark.parametrize("seed", range(3))
def test_simplifying_keeps_the_value(seed):
    rng = random.Random(seed)
    table = table_of(FLAGS, STATES)
    known = [(TRUE, [True] * len(STATES)), (FALSE, [False] * len(STATES))]
    known += [(flag.expr, list(values)) for flag, values in zip(FLAGS, zip(*STATES))]
    for _ in range(300):
        build, compute = rng.choice(OPERATIONS)
        operands, operand_values = zip(*rng.choices(known, k=3))
        expression = build(*operands)
        expected = list(map(compute, *operand_values))
        assert table.evaluate([expression])[0].tolist() == expected
        known.append((expression, expected))


def test_equal_expressions_are_one_object():
    a, b, c = (flag.expr for flag in FLAGS)
    assert pickle.loads(pickle.dumps(a & ~b)) is a & ~b
    assert substitute([(a & b) | c], {"a": c, "b": TRUE, "c": a}) == [c | a]
    assert const(1) is not const(True)


def test_successors_among_states_that_need_several_words():
    """Three counters of 31 bits do not fit into one integer."""
    counters = [Variable(name, 0, bounds=(-5, 2**30)) for name in "xyz"]
    table = table_of(counters, [(2**30, -5, 8), (2**30, -5, 0), (0, 0, 1), (2**30, -5, 16)])
    count_up = Branch({"z": binary("+", var("z", "int"), const(8))})
    assert table.successors(count_up, np.array([0, 1])).tolist() == [3, 0]
    with pytest.raises(InternalError, match="a state that Storm did not build"):
        table.successors(count_up, np.array([2]))
