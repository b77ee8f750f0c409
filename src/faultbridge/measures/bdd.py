"""A module of the static top as a reduced ordered binary decision diagram (BDD), built by OxiDD.

See Bryant, "Graph-Based Algorithms for Boolean Function Manipulation", and for fault trees Rauzy,
"New algorithms for fault trees analysis". A variable is true if its event or output has failed.
"""

import contextlib
import operator
import os
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultbridge.encode.evaluate import Indices
from faultbridge.measures.arithmetic import FAILED, WORKS
from faultbridge.measures.variable_order import ORDERS, NumberedLogic
from faultbridge.reduce.modules.static_top import NEGATION
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.memory import MEGABYTE, address_space_limit
from faultbridge.runtime.scratch import scratch_file

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

# The nodes that OxiDD reserves at the start. Every order of the variables is tried in one table
# before any in the next, so a bad order costs little more than a good one.
_TABLES = (2**14, 2**22, 2**24)
_NODES_PER_CACHE_ENTRY = 16

# OxiDD starts a helper thread with the stack that this variable gives. That thread stays idle
# here: operations recurse on the stack of their caller.
_STACK_VARIABLE = "OXIDD_STACK_SIZE"
_DEFAULT_STACK_BYTES = 1024 * MEGABYTE
_SMALL_STACK_BYTES = 2 * MEGABYTE

# OxiDD aborts the process if an allocation fails, so under `ulimit -v` it is given only the nodes
# that are sure to fit. These are generous figures for the address space that it takes.
_BYTES_PER_NODE = 64  # 16 in the table, and a slot in a hash table that grows by doubling
_BYTES_PER_VARIABLE = 1024
_FIXED_BYTES = 144 * MEGABYTE  # mostly the two heaps that glibc reserves for its two threads


class Bdd(NamedTuple):
    """A BDD as arrays with an entry for each node. Nodes 0 and 1 are `WORKS` and `FAILED`.

    A node asks about the leaf `order[level]`. The two terminal nodes have the level `len(order)`.
    """

    order: list[int]
    level: Indices
    if_failed: Indices
    if_works: Indices
    root: int


def build_bdd(logic: NumberedLogic, together: Callable[[int], Sequence[int]]) -> Bdd:
    """The BDD that is true where the top of the logic has failed.

    `together` gives for a leaf all those that have to be its neighbours in the order, with itself.
    """

    @cache
    def order_by(heuristic: Callable[[NumberedLogic], list[int]]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(each for leaf in heuristic(logic) for each in together(leaf)))

    for table in _TABLES:
        capacity = _nodes_that_fit(table, logic.leaves)
        tried = set()
        for heuristic in ORDERS:
            order = order_by(heuristic)
            if order not in tried:
                tried.add(order)
                with contextlib.suppress(MemoryError):
                    return _as_arrays(top_function(logic, order, capacity), list(order))
        if capacity < table:
            break
    problem = f"the decision diagram of the static top has more than {capacity:,} nodes"
    if capacity < table:
        problem += ", which is all that the limit on address space (ulimit -v) has room for"
    raise LimitError(problem)


def top_function(logic: NumberedLogic, order: Sequence[int], capacity: int) -> "BDDFunction":
    """OxiDD's BDD for one order. Raises a MemoryError if it needs more nodes than `capacity`."""
    from oxidd.bdd import BDDManager

    with _small_stack_by_default():
        manager = BDDManager(capacity, max(capacity // _NODES_PER_CACHE_ENTRY, 1), threads=1)
    manager.add_vars(len(order))
    function_of = {leaf: manager.var(level) for level, leaf in enumerate(order)}
    last_user = {node: gate for gate, (_, inputs) in enumerate(logic.gates) for node in inputs}
    for gate, (threshold, inputs) in enumerate(logic.gates):
        functions = [function_of[node] for node in inputs]
        result = (
            ~functions[0] if threshold == NEGATION else _at_least(threshold, functions, manager)
        )
        function_of[logic.leaves + gate] = result
        for node in inputs:
            if last_user[node] == gate:  # so that OxiDD can use its nodes again
                function_of.pop(node, None)
    return function_of[logic.top]


def _as_arrays(top: "BDDFunction", order: list[int]) -> Bdd:
    """Read a BDD in bulk, from its text in the format DDDMP.

    That lists the terminal nodes first. Any other line has a node's number, the position of its
    variable among those in use, and its two successors.
    """
    if top.node_var() is None:
        level = np.full(2, len(order))
        terminals = np.array([WORKS, FAILED])
        return Bdd(order, level, terminals, terminals, root=FAILED if top.valid() else WORKS)
    with scratch_file() as (path, file):
        top.manager.export_dddmp(path, [top], ascii=True)
        file.seek(0)
        header, body = file.read().split(b".nodes\n")
    fields = {key: values for key, *values in map(bytes.split, header.splitlines())}
    first_terminal, _, lines = body.removesuffix(b".end\n").split(b"\n", 2)
    table = np.fromstring(lines, dtype=np.intp, sep=" ").reshape(-1, 4)

    # DDDMP counts from 1, and may list the two terminal nodes in either order.
    number_of = np.arange(-1, len(table) + 2)
    number_of[1:3] = (FAILED, WORKS) if b"T" in first_terminal else (WORKS, FAILED)
    levels_in_use = np.array(fields[b".ids"], dtype=np.intp)
    return Bdd(
        order,
        level=np.append([len(order)] * 2, levels_in_use[table[:, 1]]),
        if_failed=np.append([WORKS, FAILED], number_of[table[:, 2]]),
        if_works=np.append([WORKS, FAILED], number_of[table[:, 3]]),
        root=int(fields[b".rootids"][0]) - 1,
    )


def _at_least(
    threshold: int, inputs: Sequence["BDDFunction"], manager: "BDDManager"
) -> "BDDFunction":
    """The function that is true where at least `threshold` of the inputs are.

    By Shannon expansion, k of n inputs are true if the last is and k - 1 of the others are,
    or if k of the others are.
    """
    always = manager.true()
    never = manager.false()
    # From the last variable upwards, each step only puts nodes on top of those that exist.
    ordered = sorted(inputs, key=lambda function: -(function.node_var() or 0))
    if threshold in (1, len(ordered)):
        return reduce(operator.or_ if threshold == 1 else operator.and_, ordered)
    reached = {0: always}  # for each count, whether that many of the inputs so far are true
    for seen, function in enumerate(ordered, 1):
        unseen = len(ordered) - seen
        useful_counts = range(max(1, threshold - unseen), min(seen, threshold) + 1)
        before = reached
        reached = {0: always}
        for count in useful_counts:
            reached[count] = function.ite(before[count - 1], before.get(count, never))
    return reached[threshold]


def _nodes_that_fit(wanted: int, variable_count: int) -> int:
    """The `wanted` number of nodes, or as many as the limit on address space has room for."""
    limit = address_space_limit()
    if limit is None:
        return wanted
    import oxidd.bdd  # noqa: F401  (loading it takes address space too)
    import psutil

    in_use: int = psutil.Process().memory_info().vms
    overhead = _FIXED_BYTES + _stack_bytes() + _BYTES_PER_VARIABLE * variable_count
    fitting = (limit - in_use - overhead) // _BYTES_PER_NODE
    if fitting < variable_count:
        problem = "the limit on address space (ulimit -v) leaves no room for a decision diagram"
        lower_stack = f", or lower {_STACK_VARIABLE}" if _STACK_VARIABLE in os.environ else ""
        raise LimitError(f"{problem}; raise it{lower_stack}")
    return min(wanted, fitting)


def _stack_bytes() -> int:
    """The stack that OxiDD's helper thread will get."""
    try:
        return int(os.environ.get(_STACK_VARIABLE, _SMALL_STACK_BYTES))
    except ValueError:
        return _DEFAULT_STACK_BYTES


@contextlib.contextmanager
def _small_stack_by_default() -> Iterator[None]:
    """Within this block OxiDD sees a small stack size, unless the user has set one."""
    if _STACK_VARIABLE in os.environ:
        yield
        return
    os.environ[_STACK_VARIABLE] = str(_SMALL_STACK_BYTES)
    try:
        yield
    finally:
        os.environ.pop(_STACK_VARIABLE, None)
