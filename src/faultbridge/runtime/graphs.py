"""Walks over graphs that are given as a function from a node to its successors. None recurses.

NetworkX has the same algorithms, and the tests compare with it. It needs the graph built first,
which makes it several times slower on these short walks, and importing it takes longer than most
trees take to solve.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


def reachable(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The roots and all that they lead to, as a set in breadth-first order."""
    seen = dict.fromkeys(roots)
    queue = list(seen)
    for node in queue:
        for successor in successors(node):
            if successor not in seen:
                seen[successor] = None
                queue.append(successor)
    return seen


def connected(nodes: Iterable[T], links: Iterable[tuple[T, T]]) -> list[list[T]]:
    """The connected components of an undirected graph, in the order of their first nodes."""
    neighbours: dict[T, list[T]] = {node: [] for node in nodes}
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen: set[T] = set()
    components = []
    for node in neighbours:
        if node not in seen:
            component = list(reachable([node], neighbours.__getitem__))
            components.append(component)
            seen.update(component)
    return components


def strongly_connected(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """The strongly connected components that the roots lead to, by Tarjan's algorithm.

    A component comes after all that it leads to. Its nodes are in the order in which a depth-first
    walk leaves them.
    """
    search = _TarjanSearch(successors)
    for root in roots:
        if root not in search.index:
            search.walk_from(root)
    return search.components


class _TarjanSearch(Generic[T]):
    """The state of Tarjan's algorithm."""

    def __init__(self, successors: Callable[[T], Iterable[T]]) -> None:
        self.successors = successors
        self.index: dict[T, int] = {}  # the order in which the walk entered the nodes
        self.low_link: dict[T, int] = {}  # only of nodes whose component is not complete
        self.left: list[T] = []  # those of these nodes that the walk has left
        self.components: list[list[T]] = []

    def walk_from(self, root: T) -> None:
        """Find the components that `root` leads to."""
        index = self.index
        low_link = self.low_link
        path = [self._enter(root)]
        while path:
            node, unvisited, left_before = path[-1]
            for successor in unvisited:
                if successor not in index:
                    path.append(self._enter(successor))
                    break
                if successor in low_link:
                    low_link[node] = min(low_link[node], index[successor])
            else:
                path.pop()
                self.left.append(node)
                if low_link[node] == index[node]:
                    self._complete_component(left_before)
                else:
                    parent = path[-1][0]
                    low_link[parent] = min(low_link[parent], low_link[node])

    def _enter(self, node: T) -> tuple[T, Iterator[T], int]:
        self.index[node] = self.low_link[node] = len(self.index)
        return node, iter(self.successors(node)), len(self.left)

    def _complete_component(self, left_before: int) -> None:
        component = self.left[left_before:]
        del self.left[left_before:]
        for member in component:
            del self.low_link[member]
        self.components.append(component)
