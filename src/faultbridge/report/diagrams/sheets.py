"""A fault tree on numbered sheets that are joined by transfer triangles.

Pieces of the tree that differ in their names alone are drawn on one sheet.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from faultbridge.report.diagrams.cutting import TreePiece, cut_into_pieces
from faultbridge.report.diagrams.symbols import NodeSymbol
from faultbridge.tree.model import Event, FaultTree

# For each node, the indices of the pieces in which it is drawn in full and not as a transfer.
_Homes = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class TreeSheet:
    """The symbols of one drawing, the root's first.

    `others` has an entry for each further piece that looks the same: its name for each symbol.
    """

    symbols: tuple[NodeSymbol, ...]
    others: list[tuple[str, ...]] = field(default_factory=list)

    @property
    def instances(self) -> list[tuple[str, ...]]:
        """The names that are drawn, and then those of the others."""
        drawn = tuple(symbol.node.name for symbol in self.symbols)
        return [drawn, *self.others]


def sheets(tree: FaultTree, time_unit: str | None = None) -> list[TreeSheet]:
    """The sheets, the top's first. Every node and every line of the tree is on one of them."""
    pieces = cut_into_pieces(tree, time_unit)
    homes = _homes(pieces)
    sheet_numbers = _sheet_numbers(tree, pieces, homes)

    sheet_by_number: dict[int, TreeSheet] = {}
    for piece, number in zip(pieces, sheet_numbers):
        if number in sheet_by_number:
            sheet_by_number[number].others.append(tuple(piece.symbols))
        else:
            symbols = [_finished(symbol, homes, sheet_numbers) for symbol in piece.symbols.values()]
            sheet_by_number[number] = TreeSheet(tuple(symbols))
    return list(sheet_by_number.values())


def _homes(pieces: Sequence[TreePiece]) -> _Homes:
    homes: dict[str, list[int]] = defaultdict(list)
    for i, piece in enumerate(pieces):
        for name, symbol in piece.symbols.items():
            if not symbol.transfer:
                homes[name].append(i)
    return homes


def _sheet_numbers(tree: FaultTree, pieces: Sequence[TreePiece], homes: _Homes) -> list[int]:
    """For each piece the number of its sheet, from 1. Pieces of equal shape have the same."""
    # From the bottom up, since two pieces are alike only if their transfers lead to like pieces.
    rank = {name: i for i, name in enumerate(tree.order)}
    bottom_up = sorted(range(len(pieces)), key=lambda i: rank[pieces[i].root])
    first_with_shape: dict[Hashable, int] = {}
    representative = list(range(len(pieces)))
    for i in bottom_up:
        shape = _piece_shape(pieces[i], homes, representative)
        representative[i] = first_with_shape.setdefault(shape, i)

    distinct = dict.fromkeys(representative)
    number_of = {piece: number for number, piece in enumerate(distinct, start=1)}
    return [number_of[piece] for piece in representative]


def _piece_shape(piece: TreePiece, homes: _Homes, representative: Sequence[int]) -> Hashable:
    """All that the drawing of a piece shows, but for the names."""
    index_of = {name: i for i, name in enumerate(piece.symbols)}
    shapes: list[Hashable] = []
    for name, symbol in piece.symbols.items():
        if symbol.transfer:
            shapes.append(representative[homes[name][0]])
        else:
            shapes.append((_symbol_shape(symbol, index_of), _is_repeated(symbol, homes)))
    return tuple(shapes)


def _symbol_shape(symbol: NodeSymbol, index_of: Mapping[str, int]) -> Hashable:
    node = symbol.node
    if isinstance(node, Event):
        return replace(node, name="")
    nameless_gate = replace(node, name="", children=())
    children = tuple(index_of[child] for child in symbol.children)
    return nameless_gate, len(node.children), symbol.inputs, children


def _is_repeated(symbol: NodeSymbol, homes: _Homes) -> bool:
    """Whether a node is in several pieces, other than as a gate whose inputs are spread out."""
    return symbol.inputs is None and len(homes[symbol.node.name]) > 1


def _finished(symbol: NodeSymbol, homes: _Homes, sheet_numbers: Sequence[int]) -> NodeSymbol:
    """The symbol with what can only be known once all pieces have their sheets."""
    if symbol.transfer:
        first_home = homes[symbol.node.name][0]
        return replace(symbol, transfer=f"sheet {sheet_numbers[first_home]}")
    return replace(symbol, is_repeated=_is_repeated(symbol, homes))
