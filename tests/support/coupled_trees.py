"""Seeded random fault trees that do not fall into independent parts, as Galileo text.

Nothing is left to a default, so each text is valid under both semantics.
"""

import random

from support.trees import first_valid

_RATES = ["0.5", "1", "1", "2", "3"]
_DORMANCY_FACTORS = ["0", "0.5", "1"]

CAUSE_KINDS = ("event", "event", "erlang", "draw", "static subtree", "dynamic subtree", "chained")
COUPLINGS = ("fdep", "fdep", "fdep", "pdep", "rdep", "input")
PART_SHAPES = ("spare", "spare", "two spares", "pool", "priority", "sequence")


def tree_with_causes(seed, causes=CAUSE_KINDS, couplings=COUPLINGS, shapes=PART_SHAPES, parts=2):
    """Some dynamic parts under a static top, coupled only through one or two shared causes."""
    rng = random.Random(seed)
    return first_valid(lambda: _TreeWithCauses(rng, causes, couplings, shapes).build(parts))


class _Lines:
    """The lines of a tree that is being made."""

    def __init__(self, rng):
        self.rng = rng
        self.lines = []

    def event(self, name, more="", dorm=None):
        dorm = self.rng.choice(_DORMANCY_FACTORS) if dorm is None else dorm
        self.lines.append(f"{name} lambda={self.rng.choice(_RATES)} dorm={dorm} {more}")
        return name

    def gate(self, name, keyword, children):
        self.lines.append(f"{name} {keyword} {' '.join(children)}")
        return name

    def vote(self, name, children):
        threshold = self.rng.randint(1, len(children))
        return self.gate(name, f"{threshold}of{len(children)}", children)

    def priority_keyword(self):
        return self.rng.choice(["pand", "pand", "por"]) + self.rng.choice(["<", "<="])

    def text(self, top):
        return ";\n".join([f"toplevel {top}", *self.lines]) + ";\n"


class _TreeWithCauses(_Lines):
    def __init__(self, rng, causes, couplings, shapes):
        super().__init__(rng)
        self.cause_kinds = causes
        self.couplings = couplings
        self.shapes = shapes

    def build(self, part_count):
        rng = self.rng
        causes = [self._cause(f"C{number}") for number in range(rng.choice([1, 2, 2]))]
        coupling = {cause: rng.choice(self.couplings) for cause in causes}
        inputs = [cause for cause in causes if coupling[cause] == "input"]
        outputs = []
        events_of_parts = []
        for number in range(part_count):
            own_outputs, events = self._part(number, inputs)
            outputs += own_outputs
            events_of_parts.append(events)
        for cause in causes:
            if coupling[cause] != "input":
                self._dependency(cause, coupling[cause], events_of_parts)
        if rng.random() < 0.3:
            outputs.append(rng.choice([self.event("X", dorm=1), *causes]))
        top = self.vote("Main", outputs)
        if rng.random() < 0.7:
            self.lines.append("Wear lambda=0.1 dorm=1")
            top = self.gate("Top", "or", [top, "Wear"])
        return self.text(top)

    def _cause(self, name):
        kind = self.rng.choice(self.cause_kinds)
        if kind == "draw":
            self.lines.append(f"{name} prob=0.25 dorm=1")
        elif kind == "static subtree":
            children = [self.event(f"{name}a", dorm=1), self.event(f"{name}b", dorm=1)]
            self.gate(name, self.rng.choice(["and", "or"]), children)
        elif kind == "dynamic subtree":
            keyword = self.rng.choice(["wsp", "pand<="])
            self.gate(name, keyword, [self.event(f"{name}a"), self.event(f"{name}b")])
        else:
            self.event(name, "phases=2" if kind == "erlang" else "", dorm=1)
        if kind == "chained" and name != "C0":
            self.gate(f"{name}follows", "fdep", ["C0", name])
        return name

    def _dependency(self, cause, coupling, events_of_parts):
        keyword = {"pdep": "pdep=0.25", "rdep": "rdep=3"}.get(coupling, coupling)
        dependents = []
        for events in events_of_parts:
            dependents += self.rng.sample(events, self.rng.choice([1, 1, 2]))
        self.gate(f"{cause}acts", keyword, [cause, *dependents])

    def _part(self, number, inputs):
        """The outputs and the events of a new part."""
        shape = self.rng.choice(self.shapes)
        count = 3 if shape in ("two spares", "pool") else 2
        events = [self.event(f"{letter}{number}") for letter in "ABS"[:count]]
        units = list(events)
        for cause in inputs:
            position = self.rng.randrange(count)
            units[position] = self.gate(f"{cause}in{number}", "or", [units[position], cause])
        name = f"G{number}"
        if shape == "pool":
            first = self.gate(name, "wsp", [units[0], units[2]])
            return [first, self.gate(f"H{number}", "wsp", units[1:])], events
        if shape == "sequence":
            self.gate(f"Order{number}", "seq", events)
            return [self.gate(name, "and", units)], events
        keyword = self.priority_keyword() if shape == "priority" else "wsp"
        return [self.gate(name, keyword, units)], events
