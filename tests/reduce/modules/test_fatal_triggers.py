"""Dependencies whose trigger fails the whole system."""

from reduce.modules.examples import pools
from reduce.rules.checks import galileo
from support.oracle import Oracle, system

from faultbridge.reduce.modules.fatal_triggers import without_fatal_triggers
from faultbridge.reduce.modules.split import split


def test_a_dependency_into_the_pools_joins_them_unless_its_trigger_ends_the_run():
    dependency = "F fdep Power A0 A1;"
    assert len(split(without_fatal_triggers(pools("and", dependency))).parts) == 1
    assert len(split(without_fatal_triggers(pools("or", dependency))).parts) == 2


def test_only_the_dependency_goes():
    before = system(galileo("T or K g; g wsp A B; d fdep K A; e fdep C B"))
    after = without_fatal_triggers(before)
    assert before.nodes.keys() - after.nodes.keys() == {"d"}
    assert Oracle(after).mttf() == Oracle(before).mttf()


def test_a_dependency_stays_if_its_dependent_is_restricted():
    before = system(galileo("T or K C; d fdep K A; m seq A C"))
    assert "d" in without_fatal_triggers(before).nodes
