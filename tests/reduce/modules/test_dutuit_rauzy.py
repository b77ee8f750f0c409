"""The search for modules, against their definition."""

import random

from faultbridge.reduce.modules.dutuit_rauzy import enclosing_modules
from faultbridge.runtime.graphs import reachable


def random_gates(seed):
    """The children of the gates below the top "a", each among the next few letters."""
    rng = random.Random(seed)
    names = "abcdefghijklmnop"
    children = {}
    for index, name in enumerate(names[:-4]):
        if index == 0 or rng.random() < 0.6:
            children[name] = rng.sample(names[index + 1 : index + 7], rng.choice([1, 2, 2]))
    used = reachable("a", lambda name: children.get(name, ()))
    return {name: inputs for name, inputs in children.items() if name in used}


def modules_by_definition(children):
    """For each module the nodes below it, none of which is an input of a gate outside."""
    modules = {}
    for gate in children:
        below = set(reachable(children[gate], lambda name: children.get(name, ())))
        outside = children.keys() - below - {gate}
        if all(below.isdisjoint(children[other]) for other in outside):
            modules[gate] = below
    return modules


def test_each_node_gets_the_smallest_module_above_it():
    for seed in range(200):
        children = random_gates(seed)
        modules = modules_by_definition(children)
        found = enclosing_modules("a", children)
        for name in modules["a"]:
            sizes = {gate: len(below) for gate, below in modules.items() if name in below}
            assert found[name] == min(sizes, key=sizes.get), (seed, name)
