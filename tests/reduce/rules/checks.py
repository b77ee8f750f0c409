"""What must be the same before and after rewriting, by brute force."""

from collections import Counter

import pytest
from support.oracle import Oracle, system

from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter

_CONSTANTS = {"never": "lambda=0", "failed": "prob=1", "maybe": "prob=0.5"}


def galileo(text, rates=(1, 2, 3)):
    """A tree with the top T. An undeclared capital is a cold event; never, failed and maybe are what they say."""
    lines = text.split("; ")
    declared = {line.split()[0] for line in lines}
    used = dict.fromkeys(word for line in lines for word in line.split()[2:] if "=" not in word)
    for number, name in enumerate(name for name in used if name not in declared):
        assert name in _CONSTANTS or name.isupper()
        lines.append(
            f"{name} {_CONSTANTS.get(name, f'lambda={rates[number % len(rates)]}')} dorm=0"
        )
    return ";\n".join(["toplevel T", *lines]) + ";\n"


def rewritten(text, semantics, **options):
    """The resolved tree and the result, which must read back as itself."""
    tree = resolve(parse_tree(text), semantics)
    result = rewrite(tree, semantics, **options)
    back = parse_tree(to_galileo(result.tree))
    assert back == result.tree and list(back.nodes) == list(result.tree.nodes)
    assert back.top == tree.top
    return tree, result


def measures(tree, semantics, free=False, top=None):
    oracle = Oracle(system(tree, semantics, top=top), free)
    extremes = (min, max) if free or semantics == "dft" else (min,)
    return [
        (oracle.mttf(best), oracle.failure_probability(best)) for best in extremes
    ], oracle.fault_tolerance()


def assert_same_measures(before, after, semantics, top=None):
    assert measures(after, semantics, top=top) == measures(before, semantics, top=top)
    if semantics == "nddft" and before.gates([Kind.SPARE]):
        assert measures(after, semantics, True, top) == measures(before, semantics, True, top)


def assert_same_unreliability(before, after, semantics):
    old, new = Oracle(system(before, semantics)), Oracle(system(after, semantics))
    for best in (min, max) if semantics == "dft" else (max,):
        for time in (0, 0.7):
            assert new.unreliability(time, best) == pytest.approx(
                old.unreliability(time, best), abs=1e-7
            )


def assert_same_rounds(before, after, semantics):
    """Both trees go through the same sets of failed events with the same rates and claims."""
    assert {e.name for e in after.events} == {e.name for e in before.events}
    assert set(after.gates([Kind.SPARE])) == set(before.gates([Kind.SPARE]))
    assert _runs(after, semantics) == _runs(before, semantics)


def _runs(tree, semantics):
    run = Interpreter(system(tree, semantics))
    events = frozenset(event.name for event in tree.events)

    def view(state):
        return (
            state.failed & events,
            state.holds,
            run.ended(state),
            frozenset(run.rates(state).items()),
        )

    def start(draw):
        return run.drawn_at_start(lambda name: tree.nodes[name].prob == 1 or draw(name))

    steps, queue, seen = set(), [(run.initial(), start)], set()
    for state, first in queue:
        for _, after in outcomes(
            lambda draw, state=state, first=first: run.round(state, first(draw), draw)
        ):
            steps.add((view(state), after and view(after)))
            if after and after not in seen and not run.ended(after):
                seen.add(after)
                rounds = run.next_rounds(after) or [(name,) for name in run.rates(after)]
                queue += [(after, lambda _, names=names: names) for names in rounds]
    return steps


def assert_same_activation(before, after):
    """The events and spare gates that survive wake with the same gates and claims, and race in the same order."""
    old, new = _wakers(before), _wakers(after)
    assert {name: old[name] for name in new if name in old} == {
        name: new[name] for name in new if name in old
    }
    order = _race_order(after)
    assert order == [name for name in _race_order(before) if name in order]


def _wakers(tree):
    """Units are told by their gates and places, as their names may change."""
    whole, places = system(tree, "dft"), {}
    for gate in tree.gates([Kind.SPARE]):
        for index, unit in enumerate(gate.children):
            if (gate.name, unit) not in whole.non_activating:
                places.setdefault(unit, set()).add((gate.name, index))
    found = {}
    for name in [node.name for node in (*tree.events, *tree.gates([Kind.SPARE]))]:
        units = whole.activating_units(name)
        found[name] = units and {place for unit in units for place in places.get(unit, ())}
    return found


def _race_order(tree):
    listings = Counter(unit for gate in tree.gates([Kind.SPARE]) for unit in gate.children)
    racers = {
        gate.name
        for gate in tree.gates([Kind.SPARE])
        if any(listings[unit] > 1 for unit in gate.children)
    }
    return [name for name in tree.order if name in racers]
