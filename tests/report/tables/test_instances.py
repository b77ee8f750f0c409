"""The names of like sheets and machines."""

from faultbridge.report.tables.instances import instance_tables


def test_many_names_are_spread_over_tables_that_keep_them_in_line():
    drawn = [f"left_valve_{i}" for i in range(30)]
    other = [f"right_valve_{i}" for i in range(30)]
    replacements = {}
    for drawn_row, other_row in instance_tables([drawn, other]):
        assert len("  ".join(other_row)) <= 110
        replacements.update(zip(drawn_row, other_row, strict=True))
    assert replacements == dict(zip(drawn, other))
