"""Seeded random trees on which the rewrite rules have much to do.

They are glued together from motifs: the left sides of the rules, and contexts that could make a
rule unsound.
"""

import random

from support.trees import first_valid

# In a motif, a small letter is a node of its own, and g is its output. A capital is an input: a new
# event or an earlier node, but X, Y and Z are always events. PAND, GATE and DEP stand for a random
# keyword of `_KEYWORDS`. An entry that is listed several times is chosen more often.
MOTIFS = [
    "g and A B",
    "g or A B",
    "g or X Y A",
    "g 2of3 A B C",
    "g 1of2 A B",
    "g 2of2 A B",
    "g PAND A B",
    "g PAND A B C",
    "g por< A B",
    "g por<= A B",
    *[
        "g wsp A B",
        "g wsp X Y",
        "h wsp X A; i wsp Y A; g GATE h i",
        "h wsp X A; i wsp Y A; g PAND i h",
    ]
    * 2,
    "h wsp X Y; i PAND A X; g or i h",
    "h wsp X Z; i wsp Y Z; j or A h; k or i A; g and j B k",
    "h GATE A B; i GATE B A; g GATE h i",
    "h or A B; i or B A; g wsp h i",
    "g GATE A",
    "h GATE A; g wsp h B",
    "h GATE A; g wsp B h",
    "h PAND A B; g PAND h C",
    "h or A B; g or C h",
    "h and A B; g and h C",
    "g GATE A A B",
    "g PAND A B A",
    "h or A B; g and A h",
    "h and B A; g or h A",
    "h and A B; i and C A; g or h i",
    "h or A B; i or C A; g and h i",
    "h or A B; i or C A; g 2of3 h i D",
    *["z lambda=0; g GATE A z", "z prob=1; g GATE z A", "z prob=1; g GATE A z B"] * 2,
    "z prob=0; g 2of3 A z B",
    "z prob=1; g 2of3 A z B",
    "h PAND A B; i PAND B A; g or h i",
    "h PAND A B; i PAND B A; g and h i",
    "h PAND A B; i PAND B C; g and i h",
    "h PAND A B; i PAND C B D; g and h i",
    "h PAND A C; i PAND B C; g or h i",
    "h PAND A B C; i PAND B A C; j PAND A C B; k PAND C A B; g or h i j k",
    *["d DEP A X; g GATE X B", "d DEP A X; g GATE X A", "d DEP A X Y; g GATE X Y"] * 2,
    "d DEP A X Y; g 2of3 X Y B",
    "d DEP g X; g GATE X A",
    "h or A X; d DEP h X; e DEP A X; g GATE X B",
    "d DEP A X; g or X",
    "d seq A B; g or A",
    "d mutex A B; g or A",
]
_LAWS = [
    *["lambda=1", "lambda=2", "lambda=0.5"] * 6,
    "lambda=0",
    "prob=1",
    "prob=0.5",
    "lambda=2 phases=2",
]
_DORMANCY_FACTORS = ["0", "0", "0.5", "1", "2"]
_KEYWORDS = {
    "PAND": ["pand<", "pand<="],
    "GATE": ["and", "and", "or", "or", "pand<", "pand<="],
    "DEP": [*["fdep"] * 8, "pdep=0.5", "rdep=3"],
}


def motif_tree(seed, motifs=3, events=5):
    """Galileo text with up to `motifs` motifs and about `events` events that can fail."""
    rng = random.Random(seed)
    return first_valid(lambda: _MotifTree(rng, events).build(rng.randint(1, motifs)))


class _MotifTree:
    """One attempt at a tree of motifs. It may be invalid."""

    def __init__(self, rng, most_events):
        self.rng = rng
        self.most_events = most_events
        self.lines = []
        self.events = []
        self.nodes = []  # those that later motifs and dependencies may use
        self.unused_outputs = []

    def build(self, motif_count):
        rng = self.rng
        for number in range(motif_count):
            self._add_motif(rng.choice(MOTIFS), number)
        dependency_count = rng.choice([0, 0, 1, 2]) * (1 + motif_count // 8)
        for number in range(dependency_count):
            keyword = self._keyword("DEP")
            trigger = rng.choice(self.nodes)
            self.lines.append(f"F{number} {keyword} {trigger} {rng.choice(self.events)}")
        self._add_top()
        rng.shuffle(self.lines)
        return ";\n".join(["toplevel Top", *self.lines]) + ";\n"

    def _chance(self, probability):
        return self.rng.random() < probability

    def _add_top(self):
        """A few outputs are left out, and so become trees beside the top."""
        inputs = [name for name in self.unused_outputs if self._chance(0.85)] or self.nodes[-1:]
        self.lines.append(f"Main {self._keyword('GATE')} {' '.join(inputs)}")
        if self._chance(0.7):
            self.lines += ["Top or Main Wear", "Wear lambda=0.1"]
        else:
            self.lines.append("Top or Main")

    def _add_motif(self, motif, number):
        names = {}
        usual_pand = self._keyword("PAND")  # most rules need the same tie rule on all their gates
        for line in motif.split("; "):
            letter, placeholder, *inputs = line.split()
            for new_letter in (letter, *inputs):
                if new_letter not in names:
                    names[new_letter] = self._node_for(new_letter, number)
            is_usual = placeholder == "PAND" and self._chance(0.9)
            keyword = usual_pand if is_usual else self._keyword(placeholder)
            children = [names[child] for child in inputs]
            self.lines.append(" ".join([names[letter], keyword, *children]))
        self._offer_nodes(names)

    def _offer_nodes(self, names):
        """Let later motifs use a motif's output, and some of its inner nodes."""
        for letter, name in names.items():
            if letter in "hijz" and self._chance(0.4):
                self.nodes.append(name)
        self.nodes.append(names["g"])
        self.unused_outputs.append(names["g"])

    def _node_for(self, letter, motif_number):
        if letter.islower():
            return f"{letter}{motif_number}"
        must_be_event = letter in "XYZ"
        if not must_be_event and self.unused_outputs and self._chance(0.4):
            return self.unused_outputs.pop(self.rng.randrange(len(self.unused_outputs)))
        if self.events and (len(self.events) >= self.most_events or self._chance(0.15)):
            return self.rng.choice(self.events if must_be_event else self.nodes)
        return self._add_event()

    def _add_event(self):
        name = f"E{len(self.events)}"
        law = self.rng.choice(_LAWS)
        self.lines.append(f"{name} {law} dorm={self.rng.choice(_DORMANCY_FACTORS)}")
        self.events.append(name)
        self.nodes.append(name)
        return name

    def _keyword(self, placeholder):
        return self.rng.choice(_KEYWORDS.get(placeholder, [placeholder]))
