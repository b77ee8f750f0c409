"""The parts, the static top and the modules that splitting finds in small examples."""

from reduce.modules.examples import event_names, pools
from support.oracle import system

from faultbridge.reduce.modules.signature import signature
from faultbridge.reduce.modules.split import split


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
