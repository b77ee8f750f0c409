"""Seeded random fault trees that do not fall into independent parts, as Galileo text.

Nothing is left to a default, so each text is valid under both semantics.
"""

import random
import runpy

from faultbridge import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.measures.lifetime import solve_lifetime
from faultbridge.reduce.modules.split import Split
from faultbridge.runtime.files import Source
from support.checkout import ROOT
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


COPY_SHAPES = ("gate", "gate", "two gates", "priority", "restricted", "nested")
LINKS = ("none", "fdep", "fdep", "pdep", "rdep", "own trigger", "mutex")


def symmetric_tree(seed, shapes=COPY_SHAPES, links=LINKS):
    """Equal copies under a voting gate, which share spares, and mostly a dependency or a mutex.

    Now and then one copy differs from the others in a detail.
    """
    rng = random.Random(seed)
    return first_valid(lambda: _SymmetricTree(rng).build(shapes, links))


class _SymmetricTree(_Lines):
    def build(self, shapes, links):
        rng = self.rng
        shape = rng.choice(shapes)
        count = rng.choice([2, 3, 3]) if shape == "gate" else 2
        spares = self._spares()
        copy_seed = rng.random()
        tops, events = [], []
        for number in range(count):
            is_odd_one = number == count - 1 and rng.random() < 0.1
            copy = _Lines(random.Random(rng.random() if is_odd_one else copy_seed))
            events.append(_add_copy(copy, shape, number, spares))
            self.lines += copy.lines
            tops.append(f"G{number}")
        self._link(rng.choice(links), tops, events, spares)
        if rng.random() < 0.2:
            rival = self.gate("Rival", "wsp", [self.event("R"), *spares])
            tops.insert(rng.randint(0, count), rival)
        top = self.vote("Main", tops)
        if rng.random() < 0.3:
            top = self.gate("Order", self.priority_keyword(), [top, self.event("Z")])
        self.lines.append("Wear lambda=0.1 dorm=1")
        return self.text(self.gate("Top", "or", [top, "Wear"]))

    def _spares(self):
        names = ["S0", "S1", "S2"][: self.rng.choice([1, 2, 2, 3])]
        law = f"lambda={self.rng.choice(_RATES)} dorm={self.rng.choice(_DORMANCY_FACTORS)}"
        self.lines += [f"{name} {law}" for name in names]
        if len(names) == 3 and self.rng.random() < 0.4:  # it may stand between the equal ones
            self.lines.pop()
            self.event("S2")
            self.rng.shuffle(names)
        return names

    def _link(self, link, tops, events, spares):
        rng = self.rng
        position = rng.randrange(len(events[0]))
        one_of_each = [of_copy[position] for of_copy in events]
        if link == "mutex":
            self.gate("Either", "mutex", one_of_each)
            link = rng.choice(["none", "fdep"])
        if link == "own trigger":
            target = rng.choice([spares[0], self.event("Victim")])
            for top in tops:
                self.gate(f"{top}acts", "fdep", [top, target])
            tops += ["Victim"]
        elif link != "none":
            keyword = {"pdep": "pdep=0.25", "rdep": "rdep=3"}.get(link, link)
            dependents = rng.choice([one_of_each, spares, one_of_each + spares, sum(events, [])])
            self.gate("Bus", keyword, [self.event("Cause", dorm=1), *dependents])


def _add_copy(copy, shape, number, spares):
    """Add the lines of one copy, whose top is a G with its number, and return its events."""
    rng = copy.rng
    first = f"A{number}"
    if rng.random() < 0.1:
        copy.lines.append(f"{first} prob=0.25 dorm=1")
    else:
        copy.event(first, "phases=2" if rng.random() < 0.1 else "")
    if shape == "gate":
        copy.gate(f"G{number}", "wsp", [first, *spares])
        return [first]
    second = copy.event(f"B{number}")
    inner = copy.gate(f"H{number}", "wsp", [first, *spares])
    if shape == "two gates":
        if rng.random() < 0.6:  # the two are equal too
            copy.lines[-2] = copy.lines[-3].replace(first, second)
        copy.vote(f"G{number}", [inner, copy.gate(f"I{number}", "wsp", [second, *spares])])
    elif shape == "priority":
        copy.gate(f"G{number}", copy.priority_keyword(), rng.sample([inner, second], 2))
    elif shape == "nested":
        copy.gate(f"G{number}", "wsp", rng.sample([inner, second], 2))
    else:
        copy.gate(f"Rule{number}", rng.choice(["seq", "mutex"]), [first, second])
        copy.vote(f"G{number}", [inner, second])
    return [first, second]


def family(name, *arguments):
    """A tree of `models/coupled.py`."""
    functions = runpy.run_path(str(ROOT / "models" / "coupled.py"))
    return functions["text"](functions[name](*arguments))


def pipeline_of(text, **options):
    chosen = Options(**options)
    return Pipeline(load_tree(Source("tree", text), chosen), chosen)


def unreduced(text, semantics="nddft", strategy=None, free=False):
    """The lifetime of a tree as `--no-reduce` solves it, with its claims open if `free`."""
    pipeline = pipeline_of(text, semantics=semantics, reduce=False)
    system = pipeline.check(strategy)
    return solve_lifetime(Split.whole(system), pipeline.part_solver, system.outputs if free else ())
