"""Seeded random fault trees, as Galileo text.

`random_tree` wires all kinds of node together at random, and mostly gives one dynamic part.
`modular_tree` gives several parts under a static top.
"""

import random
from dataclasses import dataclass, replace

from faultbridge.runtime.errors import InputError
from support.oracle import system

# The features of `random_tree`. "side" allows gates that are not below the top.
PAPER = ("and", "or", "vot", "pand", "por", "spare", "fdep", "rdep", "seq")
ALL = (*PAPER, "pdep", "mutex", "prob", "phases", "side")

# An entry that is listed several times is chosen more often.
_RATES = ["0", *["0.5", "1", "1", "2", "3"] * 3]
_DORMANCY_FACTORS = ["0", "0", "0.5", "1", "1", "2"]
_GATE_KINDS = ["and", "or", "vot", "pand", "por", "spare", "spare", "spare"]
_KINDS_WITHOUT_OUTPUT = ["fdep", "fdep", "fdep", "pdep", "rdep", "seq", "mutex"]


def random_tree(seed, features=ALL, events=5):
    """A valid tree with shared nodes and with shared, nested and overlapping units.

    Most have a finite MTTF.
    """
    rng = random.Random(seed)
    return first_valid(lambda: _RandomTree(rng, features, events).build())


def first_valid(attempt):
    """The first text from the function `attempt` that is a valid tree."""
    while True:
        text = attempt()
        try:
            system(text)
        except InputError:
            continue
        return text


class _RandomTree:
    """One attempt at a random tree, built from the events upwards. It may be invalid."""

    def __init__(self, rng, features, event_count):
        self.rng = rng
        self.features = features
        self.events = [f"E{i}" for i in range(event_count)]
        self.nodes = list(self.events)
        self.without_parent = list(self.events)
        self.primaries = set()
        self.spares = []

    def build(self):
        lines = [self._event(name) for name in self.events]
        gate_count = self.rng.randint(2, len(self.events) - 1)
        lines += [self._gate(f"G{i}") for i in range(gate_count)]
        lines.append(self._main_gate())
        lines += self._dependencies_and_restrictions()
        top = ["Top or Main Wear", "Wear lambda=0.1"] if self._chance(0.8) else ["Top or Main"]
        return ";\n".join(["toplevel Top", *top, *lines]) + ";\n"

    def _chance(self, probability):
        return self.rng.random() < probability

    def _allowed(self, kinds):
        return [kind for kind in kinds if kind in self.features]

    def _event(self, name):
        law = f"lambda={self.rng.choice(_RATES)}"
        if "prob" in self.features and self._chance(0.08):
            law = f"prob={self.rng.choice(['0.25', '0.5', '1'])}"
        elif "phases" in self.features and self._chance(0.05):
            law += " phases=2"
        return f"{name} {law} dorm={self.rng.choice(_DORMANCY_FACTORS)}"

    def _gate(self, name):
        keyword = self.rng.choice(self._allowed(_GATE_KINDS))
        children = self._pick_children(self.rng.choice([2, 2, 3]))
        if keyword == "spare":
            if self.spares and self._chance(0.6):
                children[-1] = self.rng.choice(self.spares)
            keyword = "wsp" if self._register_units(children) else "or"
        elif keyword == "vot":
            keyword = f"2of{len(children)}"
        elif keyword in ("pand", "por"):
            keyword += self.rng.choice(["", "<", "<="])
        self.nodes.append(name)
        self.without_parent.append(name)
        return f"{name} {keyword} {' '.join(children)}"

    def _pick_children(self, count):
        """Different nodes, mostly such as have no parent yet."""
        chosen = []
        while len(chosen) < min(count, len(self.nodes)):
            prefer_new = self.without_parent and self._chance(0.8)
            name = self.rng.choice(self.without_parent if prefer_new else self.nodes)
            if name in self.without_parent:
                self.without_parent.remove(name)
            if name not in chosen:
                chosen.append(name)
        return chosen

    def _register_units(self, units):
        """Note the units of a new spare gate. Returns False if a spare gate cannot have them."""
        primary, *spares = units
        if primary in self.primaries or len(set(units)) < len(units):
            return False
        self.primaries.add(primary)
        self.spares += spares
        return True

    def _main_gate(self):
        children = self.without_parent
        if "side" in self.features and len(children) > 1 and self._chance(0.3):
            children.pop(self.rng.randrange(len(children)))
        return f"Main {self.rng.choice(['and', 'or'])} {' '.join(children)}"

    def _dependencies_and_restrictions(self):
        rng = self.rng
        keywords = {"pdep": "pdep=0.25", "rdep": f"rdep={rng.choice(['3', '0.5'])}"}
        kinds = self._allowed(_KINDS_WITHOUT_OUTPUT)
        if not kinds:
            return []
        lines = []
        for i in range(rng.choice([0, 1, 1, 2, 3])):
            kind = rng.choice(kinds)
            if kind in ("seq", "mutex"):
                children = rng.sample(self.events if self._chance(0.7) else self.nodes, 2)
            else:
                trigger = rng.choice(self.nodes)
                children = [trigger, *rng.sample(self.events, rng.choice([1, 2]))]
            lines.append(f"D{i} {keywords.get(kind, kind)} {' '.join(children)}")
        return lines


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
    variants = _variants(part)
    possible = [name for name in differences if name in variants]
    if "rate" in possible and len(possible) > 1 and rng.random() < 0.6:
        possible.remove("rate")  # every shape has a rate, which would crowd out the others
    if not possible or rng.random() < 0.3:
        return part
    return variants[rng.choice(possible)]


def _variants(part):
    """For each difference that matters to the shape of a part, the part with that difference."""
    variants = {"rate": replace(part, rate="1.5")}
    if part.shape in ("priority", "vote"):
        variants["tie"] = replace(part, tie="<" if part.tie == "<=" else "<=")
        variants["phases"] = replace(part, phases=2)  # synthesis refuses them beside a choice
    else:
        variants["dorm"] = replace(part, dorm="0.75")
    if part.shape == "vote":
        variants["k"] = replace(part, k=2 if part.k == 3 else 3)
    return variants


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
