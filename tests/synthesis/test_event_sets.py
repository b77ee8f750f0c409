"""The sets of events that can fail in one round, worked out by hand from the step rule."""

import pytest
from support.oracle import system

from faultbridge import LimitError
from faultbridge.synthesis.event_sets import EventSets, RoundFamily, count_rounds

EVENTS = "A lambda=1; B lambda=1; C lambda=1;"


def event_sets(gates, events=EVENTS):
    return EventSets(system(f"toplevel T; {gates} {events}"))


def spelt(sets, events):
    return "".join(sorted(sets.names(events)))


def rounds(sets, watched="ABC"):
    families = sets.all_rounds(sets.mask(watched))
    return {spelt(sets, events) for events in sets.nonempty_members(families)}


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T and A B C;", {"A", "B", "C"}),
        ("T and A B C; F fdep A B;", {"A", "AB", "B", "C"}),
        # Dependencies chain, also through a static gate.
        ("T and G C; G or A B; F fdep G C;", {"A", "AC", "B", "BC", "C"}),
        ("T and A B C; F fdep A B; E fdep B C;", {"A", "AB", "AC", "ABC", "B", "BC", "C"}),
        # A dynamic gate fails after the event set is closed, so C has a round of its own.
        ("T and G C; G pand A B; F fdep G C;", {"A", "B", "C"}),
        # B waits for C, and then fails in its round.
        ("T and A B C; F fdep A B; Q seq C B;", {"A", "AB", "B", "BC", "C"}),
    ],
)
def test_rounds(gates, expected):
    assert rounds(event_sets(gates)) == expected


def test_only_watched_events_are_seen():
    assert rounds(event_sets("T and A B C; F fdep A B C;"), watched="B") == {"B"}
    drawn = event_sets("T and A B;", "A prob=0.5; B prob=0.5;")
    assert rounds(drawn, watched="B") == {"B"}


def test_dependents_of_a_dynamic_gate_fail_together():
    sets = event_sets("T and G B C; G csp A S; S lambda=1; F fdep G B C;")
    assert rounds(sets) == {"A", "B", "C", "BC"}


def test_a_restriction_releases_only_the_dependents_below_it():
    sets = event_sets("T and A B C D; F fdep A B D; Q seq C B;", f"{EVENTS} D lambda=1;")
    assert spelt(sets, sets.dependents) == "BD"
    assert spelt(sets, sets.dependents_failing_with(sets.mask("C"))) == "B"


def test_drawn_events_fail_together_and_with_their_dependents():
    sets = event_sets("T and A B C; F fdep A C;", "A prob=0.5; B prob=0.5; C lambda=0;")
    assert rounds(sets) >= {"A", "B", "AB", "AC", "ABC"}
    assert sets.nonempty_members(sets.later_rounds(sets.mask("ABC"), sets.mask("ABC"))) == []


def test_later_rounds_start_only_from_the_given_events():
    sets = event_sets("T and A B C;")
    families = sets.later_rounds(started_by=sets.mask("A"), watched=sets.mask("AB"))
    assert sets.nonempty_members(families) == [sets.mask("A")]


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ("T and A B C; F fdep A B;", ""),
        ("T and G B C; G csp A S; S lambda=1; F fdep G B; E fdep B C;", "BC"),
        ("T and A B C; F fdep A B; Q seq C B;", "B"),
    ],
)
def test_follow_up_rounds(gates, expected):
    sets = event_sets(gates)
    assert spelt(sets, sets.in_follow_up) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T and A B; F fdep A B; A lambda=1; B lambda=0;", "B"),
        ("T and A B; F fdep A B; A lambda=1; B lambda=1;", ""),
        ("T and A B; F fdep A B; A lambda=1; B prob=0.5;", ""),
        ("T and A B; F pdep=0.5 A B; A lambda=1; B lambda=0;", ""),
        ("T and A B; F pdep=0.5 A B; E fdep C B; A lambda=1; B lambda=0; C lambda=1;", ""),
        ("T and A B; A lambda=1; B shape=2 rate=1;", ""),
        ("T and G B; G csp A S; F fdep G B; A lambda=1; S lambda=1; B lambda=0;", ""),
        ("T and B C; F fdep A B; A prob=1; B lambda=1; C lambda=1;", "A"),
        ("T and A C; F fdep A C; A prob=1; C lambda=1;", ""),
    ],
)
def test_events_that_tell_nothing(text, expected):
    sets = event_sets(text, events="")
    assert spelt(sets, sets.implied | sets.constant_triggers) == expected


def test_a_family_is_counted_as_it_is_listed():
    family = RoundFamily(certain=0b010, optional=0b101)
    assert sorted(event_sets("T and A B C;").members(family)) == [0b010, 0b011, 0b110, 0b111]
    assert count_rounds([family, RoundFamily(0b001, 0)]) == 5


def test_more_than_16_optional_events_are_a_limit():
    names = [f"E{i}" for i in range(17)]
    sets = event_sets(f"T and {' '.join(names)};", "".join(f"{name} lambda=1;" for name in names))
    assert next(sets.members(RoundFamily(0, sets.mask(names[:16])))) == sets.mask(names[:16])
    with pytest.raises(LimitError, match='"E0".* too many combinations'):
        next(sets.members(RoundFamily(0, sets.mask(names))))
