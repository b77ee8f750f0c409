"""The FAIL rule (Definition 10 and Theorem 2 of the synthesis paper)."""

from faultbridge.recovery.table import Row, Table


def bypass_fail_states(table: Table) -> Table:
    """Turn a state's only transition into a self-loop if it leads to a FAIL state: one that does nothing.

    The guard cannot occur a second time, so after it the state does nothing either. The table must be complete.
    """

    def row_of(state: int) -> Row:
        row = table.rows[state]
        if len(row.moves) == 1:
            [(guard, (output, target))] = row.moves.items()
            if not table.rows[target].moves:
                return Row(row.defined, {guard: (output, state)})
        return row

    return table.rebuilt(row_of)
