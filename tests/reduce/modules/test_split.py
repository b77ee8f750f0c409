"""The parts, the static top and the modules that splitting finds in small examples."""

import pytest
from reduce.modules.examples import event_names, pools
from reduce.rules.checks import galileo
from support.oracle import Oracle, system

from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import Split, split


def modules_of(whole):
    """The lowest modules around the parts, each as one system."""
    found = split(whole)
    return found.merged(found.module_of.values()).parts


def test_a_pool_is_a_part_with_an_output_for_each_gate():
    first, second = split(pools("and")).parts
    assert event_names(first) == ["A0", "A2", "S0"]
    assert event_names(second) == ["A1", "A3", "S1"]
    assert first.outputs == ("G0", "G2")
    assert second.outputs == ("G1", "G3")
    assert signature(first) == signature(second)


def test_the_shared_power_is_factored_out_of_the_modules():
    first, second = modules_of(pools("and"))
    assert event_names(first) == ["A0", "A2", "S0", "X0", "X2"]
    assert event_names(second) == ["A1", "A3", "S1", "X1", "X3"]


def test_a_voting_gate_cannot_be_regrouped_but_is_factored():
    (module,) = modules_of(pools("3of4"))
    assert len(module.events) == 10
    assert "Power" not in module.nodes


def test_a_dependency_under_static_gates_joins_nothing():
    assert len(split(pools("and", "F fdep Grid X0 X1 X2 X3; Grid lambda=1;")).parts) == 2


def test_a_single_event_has_no_parts_and_no_logic():
    found = split(system("toplevel A; A lambda=1;"))
    assert found.top == "A"
    assert not found.logic
    assert not found.module_of


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("T and A B; A lambda=1 phases=2", ["A"]),
        ("T and A B C; m mutex A B", ["A", "B"]),
        ("T and A B C; d rdep=2 X A B", ["A", "B", "X"]),
        ("T and g C D; g pand A B; d pdep=0.5 X A C", ["A", "B", "C", "X"]),
        ("T and g C D; g pand A B; d fdep X A C", ["A", "B", "X"]),
    ],
)
def test_the_events_that_need_a_state_space(text, events):
    whole = system(galileo(text))
    found = split(whole)
    assert [event_names(part) for part in found.parts] == [events]
    assert Oracle(found.system).mttf() == Oracle(whole).mttf()


def test_an_event_that_is_activated_with_a_spare_needs_the_spare_gate():
    whole = system(galileo("T wsp A B; g and B C"), top="C")
    assert [event_names(part) for part in split(whole).parts] == [["A", "B", "C"]]


def test_merging_one_module_leaves_the_other_part_as_it_is():
    found = split(pools("and"))
    merged = found.merged([found.module_of[0]])
    untouched, module = merged.parts
    assert untouched == found.parts[1]
    assert event_names(module) == ["A0", "A2", "S0", "X0", "X2"]
    assert module.outputs == (found.module_of[0],)


def test_merging_nothing_changes_nothing():
    found = split(system(galileo("T and g h; g wsp A B; h wsp C D")))
    assert found.merged([]) == found


def test_a_dependency_within_a_part_loses_its_dependents_in_the_static_top():
    found = split(system(galileo("T and g C; g pand A B; d fdep X A C")))
    assert found.system.nodes["d"].children == ("X", "A")


def test_a_module_within_a_merged_one_is_no_part_of_its_own():
    found = split(pools("and"))
    merged = found.merged([found.module_of[0], found.top])
    assert [part.outputs for part in merged.parts] == [(found.top,)]
    assert not merged.logic


def test_an_unsplit_system_is_its_only_part():
    whole = pools("and")
    found = Split.whole(whole)
    assert found.parts == (whole,)
    assert found.module_of == {0: "T"}
