"""The static top as a reduced ordered binary decision diagram (BDD), which OxiDD builds.

See Bryant, "Graph-Based Algorithms for Boolean Function Manipulation", and for fault trees Rauzy,
"New algorithms for fault trees analysis". A variable is true if its event or output has failed.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from faultbridge.reduce.modules.split import Split
from faultbridge.runtime.errors import LimitError
from faultbridge.runtime.memory import MEGABYTE, address_space_limit

if TYPE_CHECKING:
    from oxidd.bdd import BDDFunction, BDDManager

# OxiDD reserves its whole table of nodes at the start. The small one is enough for most trees,
# and is full within a few hundredths of a second otherwise.
_SMALL_TABLE = 2**16
_LARGEST_TABLE = 2**24
_CACHE_ENTRIES = 2**16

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


def build_bdd(split: Split, variables: Sequence[str]) -> "BDDFunction":
    """The BDD that is true where the top has failed. Variable i is the leaf `variables[i]`."""
    with contextlib.suppress(MemoryError):
        return _top_function(split, variables, _nodes_that_fit(_SMALL_TABLE, len(variables)))
    capacity = _nodes_that_fit(_LARGEST_TABLE, len(variables))
    with contextlib.suppress(MemoryError):
        return _top_function(split, variables, capacity)
    problem = f"the decision diagram of the static top has more than {capacity:,} nodes"
    if capacity < _LARGEST_TABLE:
        problem += ", which is all that the limit on address space (ulimit -v) has room for"
    raise LimitError(problem)


def _top_function(split: Split, variables: Sequence[str], capacity: int) -> "BDDFunction":
    """Raises a MemoryError if the BDD needs more nodes than `capacity`."""
    from oxidd.bdd import BDDManager

    with _small_stack_by_default():
        manager = BDDManager(capacity, _CACHE_ENTRIES, threads=1)
    manager.add_vars(len(variables))
    function_of = {name: manager.var(number) for number, name in enumerate(variables)}
    for gate, (threshold, children) in split.logic.items():
        inputs = [function_of[child] for child in children]
        function_of[gate] = _at_least(threshold, inputs, manager)
    return function_of[split.top]


def _at_least(
    threshold: int, inputs: Sequence["BDDFunction"], manager: "BDDManager"
) -> "BDDFunction":
    """The function that is true where at least `threshold` of the inputs are.

    By Shannon expansion, k of n inputs are true if the last is and k - 1 of the others are,
    or if k of the others are. AND and OR are the cases k = n and k = 1.
    """
    always = manager.true()
    never = manager.false()
    # From the last variable upwards, each step only puts nodes on top of those that exist.
    ordered = sorted(inputs, key=lambda function: -(function.node_var() or 0))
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
