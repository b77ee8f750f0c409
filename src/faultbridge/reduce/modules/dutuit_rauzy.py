"""Finding the modules of a fault tree in linear time, by the algorithm of Dutuit and Rauzy.

A node is a module if every path from the top to a node below it leads through it. A depth-first
walk notes the date of each visit. A node is a module if and only if all visits to the nodes below
it fall between the dates at which the walk enters and leaves it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(slots=True)
class _Visits:
    """When the walk came to a node, and from where it first did."""

    first_parent: str
    first: int
    last: int
    left: int = 0  # when the walk had finished all below the node


def enclosing_modules(top: str, children: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each node below the top, the lowest module above it. A leaf need not be in `children`."""
    visits = _walk(top, children)
    modules = _modules(visits, children)
    enclosing = {top: top}
    for name, visit in visits.items():
        # Each path to a node passes all modules above it, so the first path will do.
        parent = visit.first_parent
        enclosing[name] = parent if parent in modules else enclosing[parent]
    return enclosing


def modules_below(top: str, children: Mapping[str, Sequence[str]]) -> set[str]:
    """The top, and the gates below it that are modules."""
    return {top} | _modules(_walk(top, children), children)


def _walk(top: str, children: Mapping[str, Sequence[str]]) -> dict[str, _Visits]:
    """The dates of a depth-first walk, with the nodes in the order in which it enters them."""
    date = 0
    visits = {top: _Visits(top, first=date, last=date)}
    stack = [(top, iter(children.get(top, ())))]
    while stack:
        date += 1
        name, children_left = stack[-1]
        child = next(children_left, None)
        if child is None:
            visits[name].left = date
            stack.pop()
        elif child in visits:
            visits[child].last = date
        else:
            visits[child] = _Visits(name, first=date, last=date)
            stack.append((child, iter(children.get(child, ()))))
    return visits


def _modules(visits: Mapping[str, _Visits], children: Mapping[str, Sequence[str]]) -> set[str]:
    """The gates that are modules."""
    # The earliest and the latest visit to each node or to one below it.
    earliest = {name: visit.first for name, visit in visits.items()}
    latest = {name: visit.last for name, visit in visits.items()}
    gates = [name for name in visits if name in children]
    gates.sort(key=lambda name: visits[name].left)  # children first

    modules = set()
    for gate in gates:
        earliest_below = min([earliest[child] for child in children[gate]])
        latest_below = max([latest[child] for child in children[gate]])
        if visits[gate].first < earliest_below and latest_below < visits[gate].left:
            modules.add(gate)
        earliest[gate] = min(earliest[gate], earliest_below)
        latest[gate] = max(latest[gate], latest_below)
    return modules
