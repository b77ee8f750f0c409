"""The FAIL rule (Definitions 9 and 10 and Theorem 2 of the paper).

A FAIL state is one that is never left and issues no claims.
"""

from faultbridge.recovery.table import MealyTable, StateRow


def bypass_fail_states(table: MealyTable) -> MealyTable:
    """The complete table in which a state's only transition is a loop if it led to a FAIL state.

    The guard cannot occur a second time, so after it the state does nothing, as the FAIL state did.
    """

    def row_of(state: int) -> StateRow:
        row = table.rows[state]
        if len(row.responses) != 1:
            return row
        [(guard, (output, target))] = row.responses.items()
        leads_to_fail_state = not table.rows[target].responses
        return StateRow(row.defined, {guard: (output, state)}) if leads_to_fail_state else row

    return table.canonical(row_of)
