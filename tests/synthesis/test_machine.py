"""A machine under other names, and as rules. Both are sorted, so that files are repeatable."""

from faultbridge.recovery.automaton import Automaton, Claim, Transition
from faultbridge.synthesis.machine import SynthesizedMachine
from faultbridge.synthesis.transition_table import TableRow, table_rows


def machine(events, *transitions, declines):
    return SynthesizedMachine(Automaton(tuple(events), 1, 0, transitions), 1, 2, declines)


def loop(events, *claims):
    return Transition(0, frozenset(events), tuple(Claim(*claim) for claim in claims), 0)


def test_a_renamed_machine_is_sorted_by_its_new_names():
    old = machine("ab", loop("a", "gs", "ht"), loop("b"), declines={(0, frozenset("b")): ("g",)})
    new = machine("BA", loop("A"), loop("B", "GT", "HS"), declines={(0, frozenset("A")): ("H",)})
    assert old.renamed(dict(zip("abghst", "BAHGST"))) == new


def test_rules_go_from_short_guards_to_long_ones():
    """Merged states can claim and decline on one input; the claim is what the machine does."""
    declines = {(0, frozenset("ABCDEF")): ("G", "H"), (0, frozenset("F")): ("G",)}
    merged = machine("ABCDEF", loop("ABCDEF", "GS"), declines=declines)
    assert table_rows(merged.automaton, merged.declines) == (
        TableRow(0, ("F",), claims=(), declines=("G",), target=0),
        TableRow(0, tuple("ABCDEF"), claims=(("G", "S"),), declines=("H",), target=0),
    )
