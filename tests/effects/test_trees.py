"""The transition system of a tree, and its probabilities, against the plain interpreter."""

import json
import math
import random
from functools import cache

import pytest
from support.oracle import system
from support.trees import PAPER, random_tree

from faultbridge.effects.sources.state_count import exceeds
from faultbridge.effects.sources.tree import from_tree
from faultbridge.encode.tree import Reductions, encode
from faultbridge.jobs.effects import effects
from faultbridge.jobs.fmea import fmea, tree_effects
from faultbridge.jobs.options import Options
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime.errors import InputError, LimitError
from faultbridge.runtime.files import Source
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.chance import outcomes
from faultbridge.tree.semantics.interpreter import Interpreter

SHARED_SPARE = (
    "toplevel T; T and G1 G2; G1 csp A S; G2 csp B S; A lambda=1; B lambda=2; S lambda=1 dorm=0;"
)


class Reference:
    """Runs the interpreter round by round."""

    def __init__(self, tree):
        self.tree, self.run = tree, Interpreter(tree)

    def round(self, state, first):
        """The outcomes of one round as (probability, first events, state); a blocked one has no state."""

        def attempt(draw):
            names = first(draw)
            return names, self.run.round(state, names, draw)

        for lots, (names, after) in outcomes(attempt):
            chances = (
                (getattr(self.tree.nodes[n], "prob", None) or self.tree.nodes[n].value, lots[n])
                for n in lots
            )
            if chance := math.prod(float(p if up else 1 - p) for p, up in chances):
                yield chance, names, after

    def follow_ups(self, state):
        rounds = [] if self.run.ended(state) else self.run.next_rounds(state)
        return [[(p, after) for p, _, after in self.round(state, lambda _, f=f: f)] for f in rounds]

    def timed(self, state):
        """(rate, event, whether it fails, state) for all that can happen in a stable state."""
        for name, rate in () if self.run.ended(state) else self.run.rates(state).items():
            if aged := self.run.next_phase(state, name, self.tree.nodes[name].phases):
                yield float(rate), name, False, aged
                continue
            for chance, _, after in self.round(state, lambda _, name=name: [name]):
                if after is not None:
                    yield float(rate) * chance, name, True, after

    def settled(self, before, state):
        claims = frozenset(f"{gate} claims {spare}" for gate, spare in state.holds - before.holds)
        later = {s for option in self.follow_ups(state) for _, s in option}
        return {(claims | c, end) for s in later for c, end in self.settled(state, s)} or {
            (claims, state)
        }

    def key(self, state):
        failed = {name for name in state.failed if self.tree.nodes[name].kind is not Kind.FDEP}
        uses = {(g, self.tree.nodes[g].children.index(unit)) for g, unit in state.holds}
        return frozenset(failed), state.fail_safe, frozenset(use for use in uses if use[1])

    def edges(self):
        start, found, queue = self.run.initial(), set(), []

        def add(source, before, causes, after):
            for claims, end in self.settled(before, after):
                forced = {
                    f"{name} fails" for name in self.run.events_between(before, end) - set(causes)
                }
                found.add((source, frozenset(causes) | claims | forced, self.key(end)))
                if end not in queue:
                    queue.append(end)

        if any(event.prob for event in self.tree.events):
            for _, names, after in self.round(start, self.run.drawn_at_start):
                add(None, start, names, after)
        else:
            queue.append(start)
        for state in queue:
            for _, name, fails, after in self.timed(state):
                add(self.key(state), state, [name if fails else f"{name} ages"], after)
        return found

    def share(self, faults, decisive):
        """The greatest probability that the faults occur in this order and the top fails, or fails with the last."""

        @cache
        def value(state, seen):
            if self.run.ended(state):
                return float(seen == len(faults))
            if options := self.follow_ups(state):
                return max(sum(p * value(s, seen) for p, s in option) for option in options)
            moves = [] if decisive and seen == len(faults) else list(self.timed(state))
            total = sum(rate for rate, *_ in moves)
            return sum(
                r / total * value(s, seen + (up and faults[seen : seen + 1] == (n,)))
                for r, n, up, s in moves
            )

        def drawn(names):
            return next((n for n, name in enumerate(faults) if name not in names), len(faults))

        start = self.run.initial()
        if not any(event.prob for event in self.tree.events):
            return value(start, 0)
        return sum(
            p * value(s, drawn(names)) for p, names, s in self.round(start, self.run.drawn_at_start)
        )


def key_of(valuation):
    def having(field):
        return {
            n.split(": ")[1]: v
            for n, v in valuation.items()
            if n.startswith(field) and v not in ("false", "0")
        }

    uses = frozenset((gate, int(position)) for gate, position in having("uses").items())
    return (frozenset(having("failed")), frozenset(having("safe")), uses) if valuation else None


def check(tree):
    reference, found = Reference(tree), from_tree(tree).system
    keys = [key_of(found.valuation(state)) for state in range(found.size)]
    edges = {
        (keys[s], frozenset(found.names(e)), keys[t])
        for e, (s, t) in enumerate(zip(found.source, found.target))
    }
    pdeps = {gate.name for gate in tree.gates([Kind.PDEP])}

    def ending(
        edge,
    ):  # a lot that is cast as the top fails changes nothing, and the encoder does not cast it
        failed, *rest = edge[2]
        return *edge[:2], (failed - pdeps if "Top" in failed else failed, *rest)

    assert set(map(ending, edges)) == set(map(ending, reference.edges()))
    rows = tree_effects(tree, None, order=2)[1].rows
    for row in rows[:6] + rows[-2:]:
        assert row.probability == pytest.approx(reference.share(row.faults, False)), row.faults
        assert row.decisive == pytest.approx(reference.share(row.faults, True)), row.faults


@pytest.mark.parametrize("semantics", ["nddft", "dft"])
@pytest.mark.parametrize("seed", range(25))
def test_random_trees_agree_with_the_interpreter(seed, semantics):
    check(system(random_tree(seed), semantics))


@pytest.mark.parametrize("seed", range(10))
def test_random_strategies_agree_with_the_interpreter(seed):
    text, rng = random_tree(seed, PAPER), random.Random(seed)
    tree = system(text)
    events, gates = [event.name for event in tree.events], tree.gates([Kind.SPARE])
    transitions = [
        {
            "from": state,
            "guard": [name],
            "actions": [
                {"gate": g.name, "spare": rng.choice(g.children[1:])}
                for g in gates
                if rng.random() < 0.8
            ],
            "to": rng.randrange(2),
        }
        for state in range(2)
        for name in events
    ]
    file = recovery_file({"events": events, "states": 2, "initial": 0, "transitions": transitions})
    check(system(text, machines=parse_strategy(Source("s.json", file)).automata))


def recovery_file(machine):
    return json.dumps({"format": "faultbridge-recovery", "version": 1, "automata": [machine]})


def cells(result, names):
    return {
        (r.first, r.second, r.relation): r.states
        for r in result.relations
        if {r.first, r.second} <= set(names)
    }


def test_the_race_for_a_shared_spare(write):
    result = effects(write(SHARED_SPARE))
    assert cells(result, "ABS") == {
        ("A", "B", "dependent"): 1,  # whoever fails first gets the spare
        ("B", "A", "dependent"): 1,
        **{(unit, "S", relation): 1 for unit in "AB" for relation in ("enable", "independent")},
        **{("S", unit, "independent"): 1 for unit in "AB"},
    }
    assert cells(result, ["A", "G2 claims S (on B)"]) == {
        ("A", "G2 claims S (on B)", "conflict"): 1
    }


def test_a_strategy_changes_the_recovery(write):
    claim = {"from": 0, "guard": ["B"], "actions": [{"gate": "G2", "spare": "S"}], "to": 0}
    machine = {"events": ["B"], "states": 1, "initial": 0, "transitions": [claim]}
    strategy = write(recovery_file(machine), "s.json")
    rows = {row.faults[0]: row for row in fmea(write(SHARED_SPARE), strategy=strategy).rows}
    assert (rows["A"].recovery, rows["A"].end_effect) == ((), "G1 fails")
    assert (rows["B"].recovery, rows["B"].end_effect) == (("G2 claims S",), "recovered")
    assert rows["B"].lines() == [["B", "S becomes possible"]] and rows["S"].after == ("B",)


def test_probabilities_have_their_closed_forms(write):
    tree = write(
        "toplevel T; T or G C; G and A B; A lambda=1; B lambda=2; C lambda=3; D lambda=0; "
    )
    result = fmea(tree, order=2)
    rows = {"".join(row.faults): row for row in result.rows}
    assert (rows["A"].rate, rows["A"].probability) == (1, pytest.approx(1 / 4))
    assert rows["A"].decisive == rows["BA"].probability == pytest.approx(2 / 6 * 1 / 4)
    assert [rows[n].end_effect for n in ("A", "C", "AB")] == [
        "unhandled",
        *["T fails (top event)"] * 2,
    ]
    assert rows["A"].sometimes == ("T fails (top event)",) and "CA" not in rows
    assert result.never_fire == ("D",)


def test_dependents_that_fail_no_gate_are_the_end_effect(write):
    (row,) = fmea(
        write(
            "toplevel T; T and A B C; D fdep P A B; P lambda=1; A lambda=0; B lambda=0; C lambda=0;"
        )
    ).rows
    assert (row.lines(), row.end_effect) == (
        [["P", "A fails"], ["P", "B fails"]],
        "A fails and B fails",
    )


def test_a_pdep_splits_its_trigger_and_a_draw_is_no_step(write):
    result = effects(
        write("toplevel T; T and A B P; D pdep=0.5 A B; A lambda=1; B lambda=1; P prob=0.5;")
    )
    assert set(result.split["A"].values()) == {"D fires", "no pdep fires"}
    assert not any("P" in (r.first, r.second) for r in result.relations) and result.never_fire == ()
    assert '"A"' in result.warnings[0]


def test_orders_that_matter_give_the_greatest_probability_and_a_warning(write):
    tree = write("toplevel T; T pand< B C; D fdep A B C; A lambda=1; B lambda=0; C lambda=0;")
    result = fmea(tree, options=Options(semantics="dft"))
    assert result.rows[0].probability == 1 and "order of dependents" in result.warnings[-1]


def test_top_confines_a_tree_that_is_too_large(write):
    names = [f"E{n}" for n in range(40)]
    text = f"toplevel T; T and G {' '.join(names[2:])}; G or E0 E1;" + "".join(
        f"{n} lambda=1;" for n in names
    )
    with pytest.raises(LimitError, match="more than 5,000 states.*--top"):
        tree_effects(system(text), 5000)
    result = effects(write(text), top="G")
    assert (result.states, cells(result, names)) == (
        3,
        {("E0", "E1", "conflict"): 1, ("E1", "E0", "conflict"): 1},
    )


def test_the_census_counts_the_subsets_of_an_and():
    tree = system("toplevel T; T and A B C D E;" + "".join(f"{name} lambda=1;" for name in "ABCDE"))
    model = encode(tree, "given", Reductions.none()).model
    assert exceeds(model, 31) and not exceeds(model, 32)


def test_faults_are_not_named_for_a_tree(write):
    with pytest.raises(InputError, match="its faults are its basic events"):
        fmea(write(SHARED_SPARE), faults=["A"])
