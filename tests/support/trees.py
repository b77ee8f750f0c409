"""Seeded random trees."""

import random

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
