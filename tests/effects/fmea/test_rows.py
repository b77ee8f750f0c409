"""FMEA rows of small systems whose answers can be read off. Labels that start with f are faults."""

from support.effect_relations import system_of_edges

from faultbridge.effects.fmea.faults import with_faults
from faultbridge.effects.fmea.rows import failure_modes, matrix_for_fmea
from faultbridge.effects.modes import Link


def rows(text, order=1, unused_labels=0):
    """The rows by their faults, for edges such as `0 send+receive 1, 1 stop 2`."""
    edges = [(99, [f"Unused{number}"], 99) for number in range(unused_labels)]
    for edge in text.split(","):
        source, labels, target = edge.split()
        edges.append((int(source), labels.split("+"), int(target)))
    system = with_faults(system_of_edges(edges), ["f*"])
    return {" ".join(row.faults): row for row in failure_modes(matrix_for_fmea(system), order)}


def links(row):
    return {(link.cause, link.effect) for link in row.chain}


def test_a_line_of_effects_is_strict_also_across_a_word_of_labels():
    row = rows("0 f 1, 1 a 2, 2 b 3, 3 c 4", unused_labels=62)["f"]
    assert row.lines() == [["f", "a", "b", "c"]]
    assert row.strict
    assert row.end_effect == "c"
    assert row.sometimes == ()


def test_effects_in_either_order_are_not_strict_and_their_join_is_found():
    row = rows("0 f 1, 1 a 2, 1 b 3, 2 b 4, 3 a 4, 4 c 5")["f"]
    assert links(row) == {("f", "a"), ("f", "b"), ("a", "c"), ("b", "c")}
    assert not row.strict
    assert row.end_effect == "c"


def test_a_line_is_not_strict_if_two_of_its_effects_commute_elsewhere():
    line = "0 f 1, 1 a 2, 2 b 3, 3 c 4"
    assert not rows(line + ", 0 n 5, 5 a 6, 5 c 7, 6 c 8, 7 a 8")["f"].strict


def test_a_line_is_not_strict_if_the_fault_may_skip_a_member():
    line = "0 f 1, 1 a 2, 2 b 3"
    skipping = "0 n 4, 4 f 5, 5 b 6"
    commuting = "0 m 7, 7 f 8, 7 b 9, 8 b 10, 9 f 10"  # so that f and b are not causally related
    row = rows(f"{line}, {skipping}, {commuting}")["f"]
    assert row.lines() == [["f", "a", "b"]]
    assert not row.strict


def test_pairs_are_not_joined_where_no_run_joins_them():
    # f enables a, and elsewhere a enables b; but never after f.
    row = rows("0 f 1, 1 a 2, 0 n 3, 3 a 4, 4 b 5")["f"]
    assert links(row) == {("f", "a")}
    assert "b" not in row.sometimes


def test_a_pair_that_is_also_independent_is_only_sometimes_an_effect():
    row = rows("0 f 1, 1 a 2, 0 n 3, 3 a 4, 3 f 5, 4 f 6, 5 a 6")["f"]
    assert row.chain == ()
    assert row.sometimes == ("a",)


def test_a_fault_that_only_stops_the_service_is_unhandled():
    row = rows("0 work 0, 0 f 1")["f"]
    assert row.end_effect == "unhandled"
    assert row.interrupts == ("work",)
    assert row.chain == ()


def test_what_resumes_after_a_repair_is_no_effect():
    row = rows("0 work 0, 0 f 1, 1 mend 2, 2 work 2, 2 f 1")["f"]
    assert row.lines() == [["f", "mend"]]
    assert row.end_effect == "mend"
    assert row.sometimes == ()


def test_an_effect_that_normal_behaviour_reveals_is_delayed():
    row = rows("0 poll 0, 0 f 1, 1 poll 2, 2 poll 2, 2 alarm 3, 3 poll 4, 4 poll 4, 4 stop 5")["f"]
    assert row.chain == (Link("f", "alarm", delayed=True), Link("alarm", "stop", delayed=True))
    assert row.end_effect == "stop"


def test_a_receiver_is_shown_with_its_sender_and_not_as_an_effect_of_its_own():
    row = rows("0 f 1, 1 send+receive 2")["f"]
    assert row.chain == (Link("f", "send", together=("receive",)),)
    assert row.end_effect == "send + receive"


def test_what_fires_with_the_fault_is_read_off_its_step_and_the_rest_is_followed():
    row = rows("0 f+alarm 1, 1 stop 2, 2 alarm 3")["f"]
    assert row.lines() == [["f", "stop"], ["f", "alarm"]]
    assert row.end_effect == "stop"


def test_a_pair_has_an_effect_that_neither_fault_has_alone():
    found = rows("0 f 1, 0 f2 2, 1 f2 3, 2 f 3, 3 stop 4", order=2)
    assert list(found) == ["f", "f2", "f f2", "f2 f"]
    assert found["f"].end_effect == "unhandled"
    assert found["f"].sometimes == ("stop",)
    assert links(found["f f2"]) == {("f2", "stop")}
    assert found["f f2"].end_effect == "stop"


def test_a_pair_keeps_the_effects_of_its_first_fault_that_lead_up_to_the_second():
    row = rows("0 f 1, 1 a 2, 2 f2 3, 3 stop 4, 1 aside 5", order=2)["f f2"]
    assert links(row) == {("f", "a"), ("f2", "stop")}


def test_a_fault_after_a_full_repair_makes_no_pair():
    assert list(rows("0 f 1, 1 mend 0, 0 f2 2", order=2)) == ["f", "f2"]


def test_a_later_fault_names_the_earlier():
    assert rows("0 f 1, 1 f2 2")["f2"].after == ("f",)
