"""The merging of orthogonal states (Definitions 6 to 8 of the paper)."""

from faultbridge.recovery.disabled import without_disabled_inputs
from faultbridge.recovery.red_blue import merge_compatible
from faultbridge.recovery.table import MealyTable, complete_table


def merge_orthogonal(table: MealyTable) -> MealyTable:
    """Merge the states of a complete table that differ only on inputs disabled in one of them.

    The paper's relation on states is not transitive, so it has no classes that could simply be
    merged. Instead the disabled inputs are left undefined, and states are merged one by one,
    each time against all that the states merged before require. No sequence of disjoint inputs
    meets a disabled input, so each is answered as before, also in an automaton with cycles.
    """
    merged = merge_compatible(without_disabled_inputs(table))
    return complete_table(merged.smallest.automaton())
