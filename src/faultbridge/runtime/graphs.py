"""Walks over graphs that are given as a function from a node to its successors. None of them recurses."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The roots and all that they lead to, as an ordered set."""
    seen = dict.fromkeys(roots)
    queue = list(seen)
    for node in queue:
        for successor in successors(node):
            if successor not in seen:
                seen[successor] = None
                queue.append(successor)
    return seen


def connected(nodes: Iterable[T], links: Iterable[tuple[T, T]]) -> list[list[T]]:
    """The connected components, in the order of their first nodes."""
    neighbours: dict[T, list[T]] = {node: [] for node in nodes}
    for a, b in links:
        neighbours[a].append(b)
        neighbours[b].append(a)
    seen: set[T] = set()
    components = []
    for node in neighbours:
        if node not in seen:
            components.append(list(reachable([node], neighbours.__getitem__)))
            seen.update(components[-1])
    return components


def strongly_connected(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """Tarjan's components, successors first; the nodes of each in the order in which the walk left them."""
    index: dict[T, int] = {}
    low: dict[T, int] = {}
    left: list[T] = []
    components = []
    for root in roots:
        if root in index:
            continue
        index[root] = low[root] = len(index)
        stack = [(root, iter(successors(root)), len(left))]
        while stack:
            node, rest, start = stack[-1]
            for successor in rest:
                if successor not in index:
                    index[successor] = low[successor] = len(index)
                    stack.append((successor, iter(successors(successor)), len(left)))
                    break
                if successor in low:
                    low[node] = min(low[node], index[successor])
            else:
                stack.pop()
                left.append(node)
                if low[node] < index[node]:
                    low[stack[-1][0]] = min(low[stack[-1][0]], low[node])
                    continue
                components.append(left[start:])
                del left[start:]
                for member in components[-1]:
                    del low[member]
    return components
