"""Equal gates on a pool of equal spares. Their rules are derived with both counted."""

from typing import NamedTuple

from faultbridge.measures.counted import LEAST_STATES_FOR_COUNTING
from faultbridge.measures.pool_machines import with_counting_machines
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.symmetry.pools import simple_pools
from faultbridge.reduce.modules.symmetry.search import symmetry_of
from faultbridge.synthesis.rules.surroundings import Surroundings
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System


class CountedGates(NamedTuple):
    """Surroundings whose machine only counts, and the `symmetry` of the gates and of the spares."""

    system: System
    symmetry: Symmetry

    @property
    def names(self) -> set[str]:
        """The nodes that counting does not tell apart."""
        return {name for group in self.symmetry for name in group.nodes}


def counted_gates(surroundings: Surroundings) -> CountedGates | None:
    """The surroundings for counting, if they are large and their gates are just one such pool."""
    system = surroundings.system
    pools = [p for p in simple_pools(system) if set(p.gate_of.values()) == set(surroundings.gates)]
    if not pools or states_by_shape(system) < LEAST_STATES_FOR_COUNTING:
        return None
    wanted = [
        {(gate, primary) for primary, gate in pools[0].gate_of.items()},
        {(spare,) for spare in pools[0].spares},
    ]
    counting = with_counting_machines(system)
    groups = symmetry_of(counting, free_claims=False)
    symmetry = [group for group in groups if {copy.nodes for copy in group.copies} in wanted]
    return CountedGates(counting, symmetry) if len(symmetry) == len(wanted) else None
