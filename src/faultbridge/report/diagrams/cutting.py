"""Cutting a fault tree into pieces that each fit a page.

A gate that is *cut* is the root of a piece of its own, and a transfer triangle wherever else it
appears. Gates are cut from the bottom up, until what hangs from each of them fits.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

from faultbridge.report.diagrams.symbols import NodeSymbol
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT, FaultTree, Gate, users

# A printed page is some 700 pixels wide, and the text stays legible at two thirds of its size.
_USUAL_WIDTH = 820
_GREATEST_WIDTH = 1000  # to keep a small tree whole, or a dependency with its dependents
_MAX_LEVELS = 6
_GAP_BETWEEN_SYMBOLS = 9

_UNNUMBERED_TRANSFER = "sheet"


@dataclass(frozen=True)
class TreePiece:
    """The symbols on one page, by their nodes' names. The root's symbol comes first."""

    symbols: dict[str, NodeSymbol]

    @property
    def root(self) -> str:
        """The name of the node from which the piece hangs."""
        return next(iter(self.symbols))

    @property
    def transfers(self) -> list[str]:
        """The names of the gates that go on in other pieces."""
        return [name for name, symbol in self.symbols.items() if symbol.transfer]


def cut_into_pieces(tree: FaultTree, time_unit: str | None) -> list[TreePiece]:
    """The top's piece first, and each piece before those below it.

    The transfers do not yet say on which sheet their gates go on.
    """
    return _Cutter(tree, time_unit).run()


class _Bulk(NamedTuple):
    """How much hangs from a gate. Depth counts before the number of nodes."""

    levels: int
    nodes: int


class _Cutter:
    """The gates of one tree that have been cut so far, and the pieces that this gives."""

    def __init__(self, tree: FaultTree, time_unit: str | None) -> None:
        self._tree = tree
        self._cut: set[str] = set()
        self._symbols = {
            name: NodeSymbol(node, time_unit=time_unit) for name, node in tree.nodes.items()
        }
        self._widths: dict[str, float] = {}

    def run(self) -> list[TreePiece]:
        tree = self._tree
        users_of = users(tree.nodes)
        without_users = [name for name in tree.order if name != tree.top and not users_of[name]]
        if self._fits([tree.top, *without_users], _GREATEST_WIDTH):
            return [TreePiece({name: self._symbols[name] for name in [tree.top, *tree.order]})]

        for name in tree.order:  # children first
            if tree.nodes[name].kind not in NO_OUTPUT:
                self._cut_until_it_fits(name)
        if self._children(tree.top):
            self._cut.add(tree.top)  # it may have parents, on whose sheets it is then a transfer
        pieces = self._pieces_from([tree.top, *_other_roots(tree, users_of)])
        return pieces + self._place_dependencies(pieces)

    # Measuring.

    def _children(self, name: str) -> tuple[str, ...]:
        return self._tree.nodes[name].children

    def _is_leaf(self, name: str) -> bool:
        return name in self._cut or not self._children(name)

    def _levels(self, roots: Sequence[str]) -> Iterator[list[str]]:
        """The roots, then their children, and so on down to the events and the cut gates."""
        yield list(roots)
        level = self._children_of_all(roots)
        while level:
            yield level
            level = self._children_of_all(name for name in level if name not in self._cut)

    def _children_of_all(self, names: Iterable[str]) -> list[str]:
        children = chain.from_iterable(map(self._children, names))
        return list(dict.fromkeys(children))

    def _symbol_width(self, name: str) -> float:
        if name not in self._widths:
            self._widths[name] = self._symbols[name].width + _GAP_BETWEEN_SYMBOLS
        return self._widths[name]

    def _width(self, roots: Sequence[str]) -> float:
        """About how wide a piece is: as its widest level, or as all its leaves side by side."""
        levels = list(islice(self._levels(roots), _MAX_LEVELS + 1))
        below_roots = dict.fromkeys(chain.from_iterable(levels[1:]))
        leaves = list(filter(self._is_leaf, below_roots))
        return max(sum(map(self._symbol_width, row)) for row in [*levels, leaves])

    def _fits(self, roots: Sequence[str], room: float = _USUAL_WIDTH) -> bool:
        is_too_deep = any(islice(self._levels(roots), _MAX_LEVELS, None))
        return not is_too_deep and self._width(roots) <= room

    def _bulk(self, name: str) -> _Bulk:
        levels = list(self._levels([name]))
        return _Bulk(len(levels), sum(map(len, levels)))

    # Cutting.

    def _cut_until_it_fits(self, name: str) -> None:
        """Cut a gate's largest children. Equal ones go together, so like subtrees look alike."""
        while self._children(name) and not self._fits([name]):
            uncut = [child for child in self._children(name) if not self._is_leaf(child)]
            if not uncut:  # its inputs alone are too wide, so it needs several pieces
                self._cut.add(name)
                return
            bulks = {child: self._bulk(child) for child in uncut}
            largest = max(bulks.values())
            self._cut.update(child for child in uncut if bulks[child] == largest)

    # Collecting the pieces.

    def _pieces_from(self, roots: Sequence[str]) -> list[TreePiece]:
        """The pieces of the roots and of all that their transfers lead to, depth first."""
        pieces: list[TreePiece] = []
        done: set[str] = set()
        stack = list(reversed(roots))
        while stack:
            root = stack.pop()
            if root in done:
                continue
            done.add(root)
            own_pieces = [self._subtree(root)] if self._fits([root]) else self._by_inputs(root)
            pieces.extend(own_pieces)
            for piece in reversed(own_pieces):
                stack.extend(reversed(piece.transfers))
        return pieces

    def _subtree(self, root: str) -> TreePiece:
        symbols = {}
        for name in chain.from_iterable(self._levels([root])):
            is_transfer = name in self._cut and name != root
            symbols[name] = self._as_leaf(name) if is_transfer else self._symbols[name]
        return TreePiece(symbols)

    def _as_leaf(self, name: str) -> NodeSymbol:
        """An event's own symbol, or a transfer in place of a gate."""
        if self._children(name):
            return replace(self._symbols[name], transfer=_UNNUMBERED_TRANSFER)
        return self._symbols[name]

    def _by_inputs(self, root: str) -> list[TreePiece]:
        """A gate with its children as leaves, spread evenly over as many pieces as they need."""
        children = self._children(root)
        widest_child = max(map(self._symbol_width, children))
        children_per_piece = max(1, int(_USUAL_WIDTH / widest_child))
        piece_count = math.ceil(len(children) / children_per_piece)
        pieces = []
        for i in range(piece_count):
            first = len(children) * i // piece_count
            end = len(children) * (i + 1) // piece_count
            inputs = range(first, end) if piece_count > 1 else None
            symbols = {root: replace(self._symbols[root], inputs=inputs)}
            symbols.update({child: self._as_leaf(child) for child in children[first:end]})
            pieces.append(TreePiece(symbols))
        return pieces

    def _place_dependencies(self, pieces: Sequence[TreePiece]) -> list[TreePiece]:
        """Add each dependency and restriction to a piece that has room and all that it acts on.

        Those for which there is no such piece get pieces of their own, which are returned.
        """
        pieces_with = _pieces_by_node(pieces)
        width_added = Counter[int]()
        new_pieces = []
        for gate in self._tree.gates(NO_OUTPUT):
            targets = _targets(gate)
            first_child = gate.children[0]
            needed = round(max(self._symbol_width(gate.name), self._symbol_width(first_child)))
            for i in pieces_with[targets[0]]:
                if self._can_take(pieces[i], targets, width_added[i] + needed):
                    width_added[i] += needed
                    pieces[i].symbols[gate.name] = self._symbols[gate.name]
                    pieces[i].symbols.setdefault(first_child, self._as_leaf(first_child))
                    break
            else:
                new_pieces.extend(self._by_inputs(gate.name))
        return new_pieces

    def _can_take(self, piece: TreePiece, targets: Sequence[str], extra_width: float) -> bool:
        has_targets = all(name in piece.symbols for name in targets)
        return has_targets and self._width([piece.root]) + extra_width <= _GREATEST_WIDTH


def _other_roots(tree: FaultTree, users_of: Mapping[str, Sequence[Gate]]) -> list[str]:
    """The nodes below no gate, except events that are drawn with a dependency or restriction."""
    roots = []
    for name, node in tree.nodes.items():
        has_parent = any(user.kind not in NO_OUTPUT for user in users_of[name])
        is_event_with_user = not node.children and bool(users_of[name])
        if node.kind not in NO_OUTPUT and not has_parent and not is_event_with_user:
            roots.append(name)
    return roots


def _pieces_by_node(pieces: Sequence[TreePiece]) -> dict[str, list[int]]:
    indices: dict[str, list[int]] = defaultdict(list)
    for i, piece in enumerate(pieces):
        for name in piece.symbols:
            indices[name].append(i)
    return indices


def _targets(gate: Gate) -> tuple[str, ...]:
    """What a dependency or restriction acts on."""
    dependents = gate.children[1:]
    if gate.kind in DEPENDENCY and dependents:
        return dependents
    return gate.children
