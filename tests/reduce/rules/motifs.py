"""Seeded random trees, glued together from the left sides of the rules and from contexts that could break them."""

import random

from support.oracle import system

from faultbridge.runtime.errors import InputError

# Capitals are inputs: new events or earlier nodes. X, Y and Z are always events. The last line is the output.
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


def motif_tree(seed, motifs=3, events=5):
    """Galileo text with up to `motifs` motifs and about `events` events that can fail."""
    rng = random.Random(seed)
    while True:
        text = _Builder(rng, events).build(rng.randint(1, motifs))
        try:
            system(text)
        except InputError:
            continue
        return text


class _Builder:
    def __init__(self, rng, most):
        self.rng, self.most = rng, most
        self.lines, self.events, self.nodes, self.unused = [], [], [], []

    def build(self, count):
        rng = self.rng
        for number in range(count):
            self.add(rng.choice(MOTIFS), number)
        for number in range(rng.choice([0, 0, 1, 2]) * (1 + count // 8)):
            self.lines.append(
                f"F{number} {self.word('DEP')} {rng.choice(self.nodes)} {rng.choice(self.events)}"
            )
        inputs = [n for n in self.unused if rng.random() < 0.85] or [self.nodes[-1]]
        self.lines.append(f"Main {self.word('GATE')} {' '.join(inputs)}")
        self.lines += (
            ["Top or Main Wear", "Wear lambda=0.1"] if rng.random() < 0.7 else ["Top or Main"]
        )
        rng.shuffle(self.lines)
        return ";\n".join(["toplevel Top", *self.lines]) + ";\n"

    def add(self, motif, number):
        names, shared = {}, self.word("PAND")
        for line in motif.split("; "):
            words = line.split()
            for word in words:
                if len(word) == 1 and word not in names:
                    names[word] = f"{word}{number}" if word.islower() else self.input(word in "XYZ")
            keyword = (
                shared if words[1] == "PAND" and self.rng.random() < 0.9 else self.word(words[1])
            )
            self.lines.append(
                " ".join([names[words[0]], keyword, *(names[word] for word in words[2:])])
            )
        self.nodes += [
            name for word, name in names.items() if word in "hijz" and self.rng.random() < 0.4
        ]
        self.nodes.append(names["g"])
        self.unused.append(names["g"])

    def input(self, event):
        rng = self.rng
        if not event and self.unused and rng.random() < 0.4:
            return self.unused.pop(rng.randrange(len(self.unused)))
        if self.events and (len(self.events) >= self.most or rng.random() < 0.15):
            return rng.choice(self.events if event else self.nodes)
        name = f"E{len(self.events)}"
        self.lines.append(
            f"{name} {rng.choice(_LAWS)} dorm={rng.choice(['0', '0', '0.5', '1', '2'])}"
        )
        self.events.append(name)
        self.nodes.append(name)
        return name

    def word(self, word):
        choices = {
            "PAND": ["pand<", "pand<="],
            "GATE": ["and", "and", "or", "or", "pand<", "pand<="],
            "DEP": [*["fdep"] * 8, "pdep=0.5", "rdep=3"],
        }
        return self.rng.choice(choices.get(word, [word]))
