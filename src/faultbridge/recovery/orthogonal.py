"""The orthogonal merge (Definitions 6 to 8 of the synthesis paper)."""

from faultbridge.recovery.disabled import free_disabled
from faultbridge.recovery.merging import merge_compatible
from faultbridge.recovery.table import Table, complete_table


def merge_orthogonal(table: Table) -> Table:
    """Merge states that differ only on inputs that are disabled in one of them.

    The paper's relation on states is not transitive, so its classes cannot simply be merged. Here a merged state
    owes everything that any of its members owes, and the next merge is checked against that. Every sequence of
    disjoint inputs avoids the disabled inputs of the original, so it is answered as before, cycles or not.
    """
    return complete_table(merge_compatible(free_disabled(table)).best.automaton())
