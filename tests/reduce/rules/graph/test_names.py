"""The names of new nodes."""

from faultbridge.reduce.rules.graph.names import FreshNames


def test_a_name_is_handed_out_once_and_never_one_of_the_users():
    names = FreshNames(["A", "A_or2"])
    assert [names.derive("A", "or") for _ in range(3)] == ["A_or", "A_or3", "A_or4"]


def test_suffixes_do_not_pile_up():
    names = FreshNames(["A"])
    assert names.derive(names.derive("A", "or"), "and") == "A_and"
