"""The FMEA table, cut down to a page."""

from faultbridge.effects.modes import FailureMode
from faultbridge.report.tables.fmea import MAX_FAILURE_MODES, fmea_table


def mode(recovery=(), end_effect="lost"):
    return FailureMode(
        faults=("A",),
        after=(),
        chain=(),
        strict=True,
        sometimes=(),
        interrupts=(),
        recovery=recovery,
        end_effect=end_effect,
        rate=0.5,
    )


def test_empty_columns_and_surplus_rows_are_left_out():
    table = fmea_table([mode()] * (MAX_FAILURE_MODES + 1), time_unit=None)
    assert table.titles == ["failure mode", "rate", "end effect"]
    assert len(table.rows) == MAX_FAILURE_MODES
    assert [cell.items for cell in table.rows[0]] == [["A"], ["0.5"], ["lost"]]
    assert not table.is_abridged


def test_a_cell_with_many_items_says_how_many_it_leaves_out():
    table = fmea_table([mode(recovery=tuple("abcdefg"))], time_unit=None)
    cell = table.rows[0][table.titles.index("recovery")]
    assert (cell.items, cell.omitted) == (["a", "b", "c", "d"], 3)
    assert table.is_abridged


def test_an_endless_item_is_cut_after_a_word():
    table = fmea_table([mode(end_effect="Valve1000 " * 11 + "Valve200 Valve3000")], time_unit=None)
    (item,) = table.rows[0][-1].items
    assert item == "Valve1000 " * 11 + "Valve200 …"
    assert table.is_abridged
