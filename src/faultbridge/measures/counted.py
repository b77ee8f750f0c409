"""The encoding of a part, with its interchangeable copies counted where that saves enough."""

from typing import Literal, NamedTuple

from faultbridge.encode.tree import Encoding, Reductions, encode
from faultbridge.measures.pool_machines import with_counting_machines
from faultbridge.reduce.modules.state_estimate import states_by_shape
from faultbridge.reduce.modules.symmetry.search import symmetry_of
from faultbridge.tree.semantics.symmetry import Symmetry
from faultbridge.tree.semantics.system import System

# Whether spare gates claim as the system's strategy says, or every claim is an open choice.
Claims = Literal["given", "free"]

# Sorting the copies is a step of its own, so it pays only if the states become this much fewer.
LEAST_SAVING = 8
LEAST_STATES_FOR_COUNTING = 3_000


class CountedSystem(NamedTuple):
    """A system, and the groups of its copies that are counted."""

    system: System
    symmetry: Symmetry = ()

    @property
    def expected_states(self) -> float:
        """About how many states Storm will build."""
        return states_by_shape(self.system, self.symmetry)

    def encoding(self, claims: Claims, reductions: Reductions) -> Encoding:
        """Its Markov automaton."""
        return encode(self.system, claims, reductions, symmetry=self.symmetry)


def counted(system: System, claims: Claims, reductions: Reductions) -> CountedSystem:
    """The system with what is worth counting in it, which may be nothing."""
    named = CountedSystem(system)
    named_states = named.expected_states
    if not reductions.coupling or named_states < LEAST_STATES_FOR_COUNTING:
        return named
    system = with_counting_machines(system)
    with_symmetry = CountedSystem(system, symmetry_of(system, free_claims=claims == "free"))
    return with_symmetry if LEAST_SAVING * with_symmetry.expected_states <= named_states else named
