"""What has to be the same before and after rewriting, checked by brute force."""

from collections import Counter
from functools import cache, partial

import pytest
from support.oracle import Oracle, system

from faultbridge.reduce.rules.graph.annotate import annotate
from faultbridge.reduce.rules.graph.convert import to_nodes
from faultbridge.reduce.rules.graph.graph import Graph
from faultbridge.reduce.rules.rewrite import rewrite
from faultbridge.tree.defaults import resolve
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.write import to_galileo
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter

_CONSTANTS = {"never": "lambda=0", "failed": "prob=1", "maybe": "prob=0.5"}


def galileo(text, rates=(1, 2, 3)):
    """Galileo text from a short form, whose statements are joined by "; " and whose top is T.

    An undeclared name in capitals is a cold event with one of the `rates`. The undeclared events
    "never", "failed" and "maybe" have failed at the start with probability 0, 1 and 1/2.
    """
    lines = text.split("; ")
    for number, name in enumerate(_undeclared_names(lines)):
        assert name in _CONSTANTS or name.isupper()
        law = _CONSTANTS.get(name, f"lambda={rates[number % len(rates)]}")
        lines.append(f"{name} {law} dorm=0")
    return ";\n".join(["toplevel T", *lines]) + ";\n"


def _undeclared_names(lines):
    declared = set()
    used = []
    for line in lines:
        name, _keyword, *rest = line.split()
        declared.add(name)
        used += [word for word in rest if "=" not in word]
    return [name for name in dict.fromkeys(used) if name not in declared]


def resolved(text, semantics):
    """The tree of a Galileo text, with its defaults filled in."""
    return resolve(parse_tree(text), semantics)


def annotated_graph(text, semantics="nddft"):
    """The graph of a Galileo text, as the first rule finds it."""
    tree = resolved(text, semantics)
    graph = Graph(to_nodes(tree, [tree.top]), semantics, keep_events=False, explain=False)
    annotate(graph, tree.top)
    return graph


def rewritten(text, semantics, **options):
    """The tree of a Galileo text and the result of rewriting it, which must read back as itself."""
    tree = resolved(text, semantics)
    result = rewrite(tree, semantics, **options)
    if result.rules:
        read_back = parse_tree(to_galileo(result.tree))
        assert read_back == result.tree
        assert list(read_back.nodes) == list(result.tree.nodes)
        assert read_back.top == tree.top
    else:
        assert result.tree == tree
    return tree, result


def assert_same_measures(before, after, semantics, top=None, times=()):
    """The exact measures and the unreliability at `times` agree, for the top or the node `top`."""
    if after is before:
        return
    old = Oracle(system(before, semantics, top=top))
    new = Oracle(system(after, semantics, top=top))
    extremes = (min, max) if semantics == "dft" else (max,)
    assert _exact_measures(new, extremes) == _exact_measures(old, extremes)
    for best in extremes:
        for time in times:
            expected = old.unreliability(time, best)
            assert new.unreliability(time, best) == pytest.approx(expected, abs=1e-7)

    if semantics == "nddft" and before.gates([Kind.SPARE]):
        old_with_any_claims = _exact_measures(Oracle(old.system, free=True), (min, max))
        new_with_any_claims = _exact_measures(Oracle(new.system, free=True), (min, max))
        assert new_with_any_claims == old_with_any_claims


def _exact_measures(oracle, extremes):
    return {
        "mttf": [oracle.mttf(best) for best in extremes],
        "failure probability": [oracle.failure_probability(best) for best in extremes],
        "fault tolerance": oracle.fault_tolerance(),
    }


def assert_same_rounds(before, after, semantics):
    """Both trees go through the same sets of failed events, with the same rates and claims."""
    if after is before:
        return
    assert {event.name for event in after.events} == {event.name for event in before.events}
    assert set(after.gates([Kind.SPARE])) == set(before.gates([Kind.SPARE]))
    assert _observable_rounds(after, semantics) == _observable_rounds(before, semantics)


def _observable_rounds(tree, semantics):
    """Every round that can occur, as what can be seen of the states before and after it."""
    run = Interpreter(system(tree, semantics))
    events = frozenset(event.name for event in tree.events)

    @cache
    def observe(state):
        rates = frozenset(run.rates(state).items())
        return state.failed & events, state.holds, run.ended(state), rates

    rounds = set()
    seen = set()
    queue = [(run.initial(), None)]
    for state, first_events in queue:
        for _, after in outcomes(partial(_one_round, run, state, first_events)):
            rounds.add((observe(state), after and observe(after)))
            if after and after not in seen and not run.ended(after):
                seen.add(after)
                queue += [(after, names) for names in _ways_to_go_on(run, after)]
    return rounds


def _one_round(run, state, first_events, draw):
    """The state after a round, or None if it is forbidden. Without events it is the first round."""
    if first_events is None:
        nodes = run.system.nodes
        first_events = run.drawn_at_start(lambda name: nodes[name].prob == 1 or draw(name))
    return run.round(state, first_events, draw)


def _ways_to_go_on(run, state):
    return run.next_rounds(state) or [(name,) for name in run.rates(state)]


def assert_same_activation(before, after):
    """The events and spare gates that survive are activated by the same claims.

    Those that race are served in the same order.
    """
    if after is before:
        return
    old = _activating_claims(before)
    new = _activating_claims(after)
    for name in old.keys() & new.keys():
        assert new[name] == old[name], name
    order = _race_order(after)
    assert order == [name for name in _race_order(before) if name in order]


def _activating_claims(tree):
    """For each event and spare gate the claims that activate it, or None if it needs none."""
    whole = system(tree, "dft")
    claims_of = _claims_by_unit(whole)
    found = {}
    for node in (*tree.events, *tree.gates([Kind.SPARE])):
        units = whole.activating_units(node.name)
        if units is None:
            found[node.name] = None
        else:
            found[node.name] = set().union(*(claims_of.get(unit, ()) for unit in units))
    return found


def _claims_by_unit(whole):
    """A claim is given as a gate and a position in it, since the name of a unit may change."""
    claims_of = {}
    for gate in whole.gates([Kind.SPARE]):
        for position, unit in enumerate(gate.children):
            if (gate.name, unit) not in whole.non_activating:
                claims_of.setdefault(unit, set()).add((gate.name, position))
    return claims_of


def _race_order(tree):
    """The spare gates that have a unit in common with another, in the order of service."""
    spare_gates = tree.gates([Kind.SPARE])
    listings = Counter()
    for gate in spare_gates:
        listings.update(gate.children)
    racing = {gate.name for gate in spare_gates if max(map(listings.get, gate.children)) > 1}
    return [name for name in tree.order if name in racing]
