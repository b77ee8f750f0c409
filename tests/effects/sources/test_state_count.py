"""The count of states that can stop."""

import pytest
from support.oracle import system

from faultbridge.effects.sources import state_count
from faultbridge.encode.tree import Reductions, encode


@pytest.mark.parametrize("states_at_a_time", [3, 1000])
def test_an_and_has_a_state_for_each_subset_of_its_events(states_at_a_time, monkeypatch):
    monkeypatch.setattr(state_count, "_STATES_AT_A_TIME", states_at_a_time)
    events = "".join(f"{name} lambda=1;" for name in "ABCDE")
    model = encode(
        system("toplevel T; T and A B C D E;" + events), "given", Reductions.none()
    ).model
    assert state_count.has_more_states_than(model, 31)
    assert not state_count.has_more_states_than(model, 32)
