"""Given failures, played through the public `replay`."""

import pytest

import faultbridge
from faultbridge import InputError

pytestmark = pytest.mark.usefixtures("in_process")

COLD_SPARE = "toplevel T; T csp Main Spare; Main lambda=1; Spare lambda=1;"
DRAWN_BEHIND_A_SEQ = "toplevel T; T and A B; Q seq A B; A lambda=1; B prob=0.5;"


@pytest.mark.parametrize("failures", ["Main", ["Main"], iter(["Main"])])
def test_one_name_is_one_failure(failures):
    (played,) = faultbridge.replay(COLD_SPARE, failures).rounds
    assert played.events == ("Main",)
    assert played.claims == (("T", "Spare"),)


@pytest.mark.parametrize("failures", [1, [1], None])
def test_a_failure_has_to_be_a_name(failures):
    with pytest.raises(InputError, match="given as an event's name"):
        faultbridge.replay(COLD_SPARE, failures)


def test_failures_that_would_not_happen_are_warned_of():
    result = faultbridge.replay(COLD_SPARE, ["Spare", "Main", "Spare"])
    assert result.failed
    cold_spare, after_the_end = result.warnings
    assert '"Spare" has the rate 0' in cold_spare
    assert "the run had ended" in after_the_end


def test_a_drawn_event_behind_a_restriction_fails_only_if_it_is_given():
    assert not faultbridge.replay(DRAWN_BEHIND_A_SEQ, "A").failed


def test_a_drawn_event_waits_until_its_restriction_allows_it():
    result = faultbridge.replay(DRAWN_BEHIND_A_SEQ, ["B", "A"])
    assert [played.events for played in result.rounds] == [("A", "B")]
    assert result.failed
