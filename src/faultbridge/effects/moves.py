"""The partial function t(s) of Definition 1: labels with several successors in a state are split until it is one."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np

from faultbridge.effects.system import Numbers, TransitionSystem, offsets, ranges
from faultbridge.runtime.errors import LimitError, quoted

_MOST_PARTS = 2000


@dataclass(frozen=True)
class Moves:
    """At most one move for a state and a label, sorted by both; those of a state start at `first[state]`.

    Labels are numbered as in `names`; `whole` is the system's label that each is, or is a part of.
    `edge` is the edge behind a move, and `parts` describes the parts of each label that was split.
    """

    names: tuple[str, ...]
    whole: Numbers
    first: Numbers
    state: Numbers
    label: Numbers
    target: Numbers
    edge: Numbers
    parts: dict[str, dict[str, str]]


def moves_of(system: TransitionSystem) -> Moves:
    """One move for each label on each edge."""
    sizes = np.array([len(step.labels) for step in system.steps], dtype=np.int32)
    members = np.array([n for step in system.steps for n in step.labels], dtype=np.int32)
    edge: Numbers = np.arange(
        system.first[1] if system.drawn else 0, len(system.step), dtype=np.int32
    )
    stops = np.cumsum(sizes, dtype=np.int32)[system.step[edge]]
    lengths = sizes[system.step[edge]]
    edge, label = _distinct(
        system, np.repeat(edge, lengths), members[ranges(stops - lengths, stops)]
    )
    part, variants = _parts(system, edge, label)

    names: list[str] = []
    whole: list[int] = []
    parts: dict[str, dict[str, str]] = {}
    taken = {label.name for label in system.labels}
    for number, name in enumerate(label.name for label in system.labels):
        own = [name]
        if number in variants:
            marks = (
                ["#" * width + str(n + 1) for n in range(len(variants[number]))]
                for width in count(1)
            )
            own = next(
                [name + m for m in row] for row in marks if taken.isdisjoint(name + m for m in row)
            )
            taken.update(own)
            parts[name] = dict(zip(own, variants[number]))
        names += own
        whole += [number] * len(own)
    if variants:
        label = (np.searchsorted(whole, label) + part).astype(np.int32)
        order = np.argsort(system.source[edge].astype(np.int64) * len(names) + label, kind="stable")
        edge, label = edge[order], label[order]
        keep = _changes(system.source[edge], label)
        edge, label = edge[keep], label[keep]
    state = system.source[edge]
    first = offsets(state, system.size)
    return Moves(
        tuple(names),
        np.array(whole, dtype=np.int32),
        first,
        state,
        label,
        system.target[edge],
        edge,
        parts,
    )


def _changes(*columns: Numbers) -> np.typing.NDArray[np.bool_]:
    """Which rows differ from the one before."""
    new = np.zeros(len(columns[0]), dtype=bool)
    new[:1] = True
    for column in columns:
        new[1:] |= column[1:] != column[:-1]
    return new


def _distinct(system: TransitionSystem, edge: Numbers, label: Numbers) -> tuple[Numbers, Numbers]:
    """Sorted by state and label, with one move left of a label whose edges from a state all have one target."""
    order = np.argsort(
        system.source[edge].astype(np.int64) * len(system.labels) + label, kind="stable"
    )
    edge, label = edge[order], label[order]
    new = _changes(system.source[edge], label)
    if new.all():
        return edge, label
    group = np.cumsum(new) - 1
    keep = new | np.isin(group, group[_changes(system.target[edge]) & ~new], kind="table")
    return edge[keep], label[keep]


def _parts(
    system: TransitionSystem, edge: Numbers, label: Numbers
) -> tuple[Numbers, dict[int, list[str]]]:
    """The part of its label that each move gets, and for each split label what its parts stand for."""
    part = np.zeros(len(edge), dtype=np.int32)
    repeated = ~_changes(system.source[edge], label)
    ambiguous = np.flatnonzero(np.isin(label, label[repeated]))
    ambiguous = ambiguous[np.argsort(label[ambiguous], kind="stable")]
    variants = {}
    for own in (
        np.split(ambiguous, np.flatnonzero(_changes(label[ambiguous]))[1:])
        if len(ambiguous)
        else ()
    ):
        number = int(label[own[0]])
        part[own], variants[number] = _split(system, number, edge[own])
    return part, variants


def _split(system: TransitionSystem, label: int, edge: Numbers) -> tuple[Numbers, list[str]]:
    """Colour the variants of one label, so that those that part ways in some state differ.

    Variants that never meet share a part: a part for each would show changes between them as conflicts.
    """
    steps, step = np.unique(system.step[edge], return_inverse=True)
    numbers: dict[str, int] = {}
    variant = np.array(
        [numbers.setdefault(_variant(system, label, n), len(numbers)) for n in steps]
    )[step]
    state, target = system.source[edge], system.target[edge]

    # Where a variant itself has several successors, only their order tells them apart.
    rows, at, row = np.unique(
        np.stack([state, variant, target]), axis=1, return_index=True, return_inverse=True
    )
    order = np.lexsort((at, rows[1], rows[0]))
    starts = np.flatnonzero(_changes(rows[0][order], rows[1][order]))
    rank = np.empty(len(order), dtype=np.int64)
    rank[order] = np.arange(len(order)) - np.repeat(starts, np.diff(starts, append=len(order)))
    width = int(rank.max()) + 1
    kinds, kind = np.unique(rows[1].astype(np.int64) * width + rank, return_inverse=True)
    most = int(np.bincount(rows[0]).max())
    if most > _MOST_PARTS:
        name = quoted(system.labels[label].name)
        raise LimitError(
            f"{name} has {most} successors in one state; at most {_MOST_PARTS} can be told apart"
        )

    rivals = defaultdict(set)
    for distance in range(1, most):
        meet = (rows[0][distance:] == rows[0][:-distance]) & (
            rows[2][distance:] != rows[2][:-distance]
        )
        for pair in np.unique(kind[distance:][meet] * len(kinds) + kind[:-distance][meet]).tolist():
            earlier, later = sorted(divmod(pair, len(kinds)))
            rivals[later].add(earlier)
    colours: list[int] = []
    meanings = defaultdict(list)
    texts = list(numbers)
    for n, key in enumerate(kinds.tolist()):
        used = {colours[rival] for rival in rivals[n]}
        colours.append(next(colour for colour in count() if colour not in used))
        words = [texts[key // width], f"successor {key % width + 1}" if width > 1 else ""]
        meanings[colours[-1]].append(", ".join(filter(None, words)) or "alone")
    return np.array(colours)[kind[row.ravel()]], [
        " or ".join(meanings[colour]) for colour in range(len(meanings))
    ]


def _variant(system: TransitionSystem, label: int, number: int) -> str:
    step = system.steps[number]
    partners = [system.labels[n].name for n in step.labels if n != label]
    return step.variant or ("with " + " and ".join(partners) if partners else "")
