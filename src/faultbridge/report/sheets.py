"""A tree cut into sheets that each fit a page, joined by transfer triangles. Equal sheets are drawn once."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

from faultbridge.report.symbols import Symbol
from faultbridge.tree.model import DEPENDENCY, NO_OUTPUT, Event, FaultTree, Gate, users

# A printed page is some 700 pixels wide, and the text stays legible at two thirds of its size.
_ROOM, _ROOM_AT_MOST = 820, 1000
_LEVELS = 6
_GAP = 9

Piece = dict[str, Symbol]  # its root comes first


@dataclass(frozen=True)
class Sheet:
    """What is drawn, and the names that take the place of the symbols' in each other instance."""

    symbols: tuple[Symbol, ...]
    others: list[tuple[str, ...]] = field(default_factory=list)


def sheets(tree: FaultTree) -> list[Sheet]:
    """The top's sheet first, and each sheet before those below it. Every node and every line is on one of them."""
    pieces = _Cutter(tree).pieces()
    homes: dict[str, list[int]] = {}
    for number, piece in enumerate(pieces):
        for name, symbol in piece.items():
            if not symbol.transfer:
                homes.setdefault(name, []).append(number)

    def repeated(name: str, symbol: Symbol) -> bool:
        return not symbol.transfer and not symbol.inputs and len(homes[name]) > 1

    # From the bottom up, so that two pieces are equal only if their triangles lead to equal ones.
    position = {name: number for number, name in enumerate(tree.order)}
    forms: dict[Hashable, int] = {}
    kind: dict[int, int] = {}
    for number in sorted(
        range(len(pieces)), key=lambda number: position[next(iter(pieces[number]))]
    ):
        piece = pieces[number]
        marks = [
            kind.get(homes[n][0], homes[n][0]) if s.transfer else repeated(n, s)
            for n, s in piece.items()
        ]
        kind[number] = forms.setdefault((_form(piece), tuple(marks)), number)
    label = {
        first: label
        for label, first in enumerate(dict.fromkeys(kind[n] for n in range(len(pieces))), 1)
    }

    found: dict[int, Sheet] = {}
    for number, piece in enumerate(pieces):
        if kind[number] in found:
            found[kind[number]].others.append(tuple(piece))
        else:
            symbols = (
                replace(
                    s,
                    transfer=s.transfer and f"sheet {label[kind[homes[n][0]]]}",
                    repeated=repeated(n, s),
                )
                for n, s in piece.items()
            )
            found[kind[number]] = Sheet(tuple(symbols))
    return list(found.values())


def _form(piece: Piece) -> Hashable:
    index = {name: number for number, name in enumerate(piece)}

    def form(symbol: Symbol) -> Hashable:
        node = symbol.node
        if symbol.transfer:
            return None
        if isinstance(node, Event):
            return replace(node, name="")
        children = tuple(index[node.children[at]] for at in symbol.positions)
        return replace(node, name="", children=()), len(node.children), symbol.inputs, children

    return tuple(map(form, piece.values()))


class _Cutter:
    """The gates in `cut` start sheets of their own. A transfer has no sheet number yet."""

    def __init__(self, tree: FaultTree) -> None:
        self.tree, self.cut = tree, set[str]()
        self.width = cache(lambda name: Symbol(tree.nodes[name]).width + _GAP)

    def pieces(self) -> list[Piece]:
        tree, used = self.tree, users(self.tree.nodes)
        roots = [tree.top, *(name for name in tree.order if name != tree.top and not used[name])]
        if self._fits(roots, _ROOM_AT_MOST):
            return [
                {name: Symbol(tree.nodes[name]) for name in dict.fromkeys([tree.top, *tree.order])}
            ]
        for name in tree.order:
            if tree.nodes[name].kind not in NO_OUTPUT:
                self._make_room(name)
        # Besides the top, the gates that only a dependency looks at, and whatever nothing looks at.
        loose = [
            name
            for name, node in tree.nodes.items()
            if node.kind not in NO_OUTPUT
            and all(user.kind in NO_OUTPUT for user in used[name])
            and (node.children or not used[name])
        ]
        self.cut.update(name for name in [tree.top] if tree.nodes[name].children)
        pieces = list(self._from_roots([tree.top, *loose]))
        return pieces + self._add_dependencies(pieces)

    def _levels(self, roots: Sequence[str]) -> Iterator[list[str]]:
        level = list(roots)
        while level:
            yield level
            open_ = (name for name in level if name in roots or name not in self.cut)
            level = list(
                dict.fromkeys(child for name in open_ for child in self.tree.nodes[name].children)
            )

    def _size(self, roots: Sequence[str]) -> tuple[float, int]:
        """About how wide the nodes from these roots down to the cuts are, and how deep."""
        levels = [level for level, _ in zip(self._levels(roots), range(_LEVELS + 1))]
        below = (name for level in levels[1:] for name in level)
        leaves = dict.fromkeys(
            name for name in below if name in self.cut or not self.tree.nodes[name].children
        )
        return max(sum(map(self.width, row)) for row in [*levels, leaves]), len(levels)

    def _fits(self, roots: Sequence[str], room: float = _ROOM) -> bool:
        width, depth = self._size(roots)
        return width <= room and depth <= _LEVELS

    def _make_room(self, name: str) -> None:
        """Cut off the largest children. Those of one size go together, so that equal subtrees look the same."""
        nodes = self.tree.nodes
        while nodes[name].children and not self._fits([name]):
            sizes = {
                child: (len(levels := list(self._levels([child]))), sum(map(len, levels)))
                for child in nodes[name].children
                if nodes[child].children and child not in self.cut
            }
            if not sizes:
                self.cut.add(name)
                return
            largest = max(sizes.values())
            self.cut.update(child for child, size in sizes.items() if size == largest)

    def _from_roots(self, roots: list[str]) -> Iterator[Piece]:
        stack, seen = roots[::-1], set()
        while stack:
            if (root := stack.pop()) not in seen:
                seen.add(root)
                own = self._pages(root) if not self._fits([root]) else [self._below(root)]
                yield from own
                stack += reversed(
                    [name for piece in own for name, symbol in piece.items() if symbol.transfer]
                )

    def _below(self, root: str) -> Piece:
        names = (name for level in self._levels([root]) for name in level)
        nodes = self.tree.nodes
        return {
            n: self._leaf(n) if n in self.cut and n != root else Symbol(nodes[n]) for n in names
        }

    def _leaf(self, name: str) -> Symbol:
        node = self.tree.nodes[name]
        return Symbol(node, transfer="sheet" if node.children else None)

    def _pages(self, root: str) -> list[Piece]:
        """A node with its children as leaves, on as many sheets as they need."""
        node = self.tree.nodes[root]
        count = len(node.children)
        pages = -(-count // max(1, int(_ROOM / max(map(self.width, node.children)))))
        spans = [range(count * page // pages, count * (page + 1) // pages) for page in range(pages)]
        return [
            {root: Symbol(node, inputs=span if pages > 1 else None)}
            | {node.children[at]: self._leaf(node.children[at]) for at in span}
            for span in spans
        ]

    def _add_dependencies(self, pieces: list[Piece]) -> list[Piece]:
        """Each dependency and restriction joins a sheet that has all that it acts on; the others get new ones."""
        holding: dict[str, list[int]] = {}
        for number, piece in enumerate(pieces):
            for name in piece:
                holding.setdefault(name, []).append(number)
        added, more = Counter[int](), []
        for gate in self.tree.gates(NO_OUTPUT):
            targets = _targets(gate)
            need = round(max(self.width(gate.name), self.width(gate.children[0])))
            for number in holding.get(targets[0], ()):
                piece = pieces[number]
                has_all = all(name in piece for name in targets)
                if (
                    has_all
                    and self._size([next(iter(piece))])[0] + added[number] + need <= _ROOM_AT_MOST
                ):
                    added[number] += need
                    piece[gate.name] = Symbol(gate)
                    piece.setdefault(gate.children[0], self._leaf(gate.children[0]))
                    break
            else:
                more += self._pages(gate.name)
        return more


def _targets(gate: Gate) -> tuple[str, ...]:
    return gate.children[gate.kind in DEPENDENCY :] or gate.children
