"""Seeded random trees."""

import random
from dataclasses import dataclass, replace

from faultbridge.runtime.errors import InputError
from support.oracle import system

PAPER = ("and", "or", "vot", "pand", "por", "spare", "fdep", "rdep", "seq")
ALL = (*PAPER, "pdep", "mutex", "prob", "phases", "side")


def random_tree(seed, features=ALL, events=5):
    """Galileo text with shared nodes and shared, nested and overlapping units. Most have a finite MTTF."""
    rng = random.Random(seed)
    while True:
        text = _attempt(rng, features, events)
        try:
            system(text)
        except InputError:
            continue
        return text


def _attempt(rng, features, count):
    events = [f"E{i}" for i in range(count)]
    lines, nodes, unused, primaries, spares = [], list(events), list(events), set(), []
    for name in events:
        law = f"lambda={rng.choice([0, *['0.5', '1', '1', '2', '3'] * 3])}"
        if "prob" in features and rng.random() < 0.08:
            law = f"prob={rng.choice(['0.25', '0.5', '1'])}"
        elif "phases" in features and rng.random() < 0.05:
            law += " phases=2"
        lines.append(f"{name} {law} dorm={rng.choice(['0', '0', '0.5', '1', '1', '2'])}")

    def pick(n):
        chosen = []
        while len(chosen) < min(n, len(nodes)):
            name = rng.choice(unused if unused and rng.random() < 0.8 else nodes)
            if name in unused:
                unused.remove(name)
            if name not in chosen:
                chosen.append(name)
        return chosen

    kinds = [
        k for k in ("and", "or", "vot", "pand", "por", "spare", "spare", "spare") if k in features
    ]
    for i in range(rng.randint(2, count - 1)):
        kind, children = rng.choice(kinds), pick(rng.choice([2, 2, 3]))
        if kind == "spare":
            if spares and rng.random() < 0.6:
                children[-1] = rng.choice(spares)
            if children[0] in primaries or len(set(children)) < len(children):
                kind = "or"
            else:
                kind = "wsp"
                primaries.add(children[0])
                spares += children[1:]
        elif kind == "vot":
            kind = f"2of{len(children)}"
        elif kind in ("pand", "por"):
            kind += rng.choice(["", "<", "<="])
        lines.append(f"G{i} {kind} {' '.join(children)}")
        nodes.append(f"G{i}")
        unused.append(f"G{i}")
    if "side" in features and len(unused) > 1 and rng.random() < 0.3:
        unused.pop(rng.randrange(len(unused)))
    lines.append(f"Main {rng.choice(['and', 'or'])} {' '.join(unused)}")
    words = {
        "fdep": "fdep",
        "pdep": "pdep=0.25",
        "rdep": f"rdep={rng.choice(['3', '0.5'])}",
        "seq": "seq",
        "mutex": "mutex",
    }
    extras = [k for k in ("fdep", "fdep", *words) if k in features]
    for i in range(rng.choice([0, 1, 1, 2, 3]) if extras else 0):
        kind = rng.choice(extras)
        if kind in ("seq", "mutex"):
            children = rng.sample(events if rng.random() < 0.7 else nodes, 2)
        else:
            children = [rng.choice(nodes), *rng.sample(events, rng.choice([1, 2]))]
        lines.append(f"D{i} {words[kind]} {' '.join(children)}")
    background = ["Top or Main Wear", "Wear lambda=0.1"] if rng.random() < 0.8 else ["Top or Main"]
    return ";\n".join(["toplevel Top", *background, *lines]) + ";\n"


SHAPES = ("spare", "two spares", "pool", "priority", "vote")
DIFFERENCES = ("dorm", "rate", "tie", "k", "phases")
MOST_EVENTS_IN_PARTS = 6


def modular_tree(seed, shapes=SHAPES, differences=DIFFERENCES, dependencies=("fdep", "pdep")):
    """Galileo text of two or three dynamic parts under a static top, with at most 8 events.

    The nodes of the parts end in 0, 1 and 2. Part 1 is a copy of part 0, which in most trees is
    changed in one of the `differences`. The parts have the `shapes` that `_Part` describes.
    The plain events X and Y lie in the static top, where one of the `dependencies` may fail X.
    Nothing is left to a default, so the text is valid under both semantics.
    """
    rng = random.Random(seed)
    first = _random_part(rng, rng.choice(shapes))
    parts = [first, _near_copy(rng, first, differences)]
    third = _random_part(rng, rng.choice(shapes))
    if 2 * first.event_count + third.event_count <= MOST_EVENTS_IN_PARTS:
        parts.append(third)

    lines = ["toplevel Top"]
    outputs = []
    for number, part in enumerate(parts):
        lines += part.lines(number)
        outputs += part.outputs(number)
    lines += _static_top(rng, outputs, dependencies)
    return ";\n".join(lines) + ";\n"


@dataclass(frozen=True)
class _Part:
    """A dynamic part of a modular tree, in one of these shapes.

    spare: a spare gate with one spare.
    two spares: a spare gate that can choose between two unequal spares.
    pool: two spare gates, both outputs, that compete for one spare.
    priority: a pand whose inputs can fail together.
    vote: a pand over an event and a voting gate that has this event as an input.
    """

    shape: str
    rate: str
    dorm: str
    tie: str
    k: int
    phases: int = 1

    @property
    def event_count(self):
        return 2 if self.shape in ("spare", "priority") else 3

    def outputs(self, i):
        return [f"G{i}", f"H{i}"] if self.shape == "pool" else [f"G{i}"]

    def lines(self, i):
        gates = {
            "spare": [f"G{i} wsp A{i} B{i}"],
            "two spares": [f"G{i} wsp A{i} B{i} C{i}"],
            "pool": [f"G{i} wsp A{i} B{i}", f"H{i} wsp C{i} B{i}"],
            "priority": [f"G{i} pand{self.tie} V{i} B{i}", f"V{i} or A{i} B{i}"],
            "vote": [f"G{i} pand{self.tie} A{i} V{i}", f"V{i} {self.k}of3 A{i} B{i} C{i}"],
        }
        phases = f" phases={self.phases}" if self.phases > 1 else ""
        events = [
            f"A{i} lambda={self.rate}{phases} dorm=1",
            f"B{i} lambda=2 dorm={self.dorm}",
            f"C{i} lambda=0.25 dorm=0",
        ]
        return gates[self.shape] + events[: self.event_count]


def _random_part(rng, shape):
    return _Part(
        shape,
        rate=rng.choice(["0.5", "1", "3"]),
        dorm=rng.choice(["0", "0.25", "0.5", "0.5", "1"]),
        tie=rng.choice(["<", "<="]),
        k=rng.choice([2, 3]),
    )


def _near_copy(rng, part, differences):
    """The part itself, or the part with one difference that changes its time to failure."""
    changes = {"rate": {"rate": "1.5"}}
    if part.shape in ("priority", "vote"):
        changes["tie"] = {"tie": "<" if part.tie == "<=" else "<="}
        changes["phases"] = {"phases": 2}  # synthesis refuses phases in a part with a choice
    else:
        changes["dorm"] = {"dorm": "0.75"}
    if part.shape == "vote":
        changes["k"] = {"k": 2 if part.k == 3 else 3}
    possible = [name for name in differences if name in changes]
    if "rate" in possible and len(possible) > 1 and rng.random() < 0.6:
        possible.remove("rate")  # every shape has a rate, which would crowd out the others
    if not possible or rng.random() < 0.3:
        return part
    return replace(part, **changes[rng.choice(possible)])


def _static_top(rng, outputs, dependencies):
    """The lines of static gates over the outputs of the parts and the plain events X and Y."""
    lines = ["X lambda=0.5 dorm=1", "Y lambda=0.125 dorm=1"]
    inputs = list(outputs)
    rng.shuffle(inputs)

    # X joins one output, or is a common cause of two.
    joined_kind = rng.choice(["or", "or", "and"])
    for i in range(rng.choice([1, 1, 2])):
        lines.append(f"M{i} {joined_kind} {inputs[i]} X")
        inputs[i] = f"M{i}"
    kinds = ["and", "or"] if len(inputs) == 2 else ["and", "or", f"2of{len(inputs)}"]
    lines.append(f"Main {rng.choice(kinds)} {' '.join(inputs)}")

    triggers = list(outputs)
    if rng.random() < 0.7:
        lines.append("Top or Main Y")  # so that the MTTF is finite
    else:
        lines.append("Top and Main Y")
        triggers += ["Y"] * len(outputs)
    if dependencies and rng.random() < 0.6:
        kind = {"fdep": "fdep", "pdep": "pdep=0.25"}[rng.choice(dependencies)]
        lines.append(f"D {kind} {rng.choice(triggers)} X")
    return lines
