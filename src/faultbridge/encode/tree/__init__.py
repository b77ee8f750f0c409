"""A fault tree's Markov automaton as guarded commands."""

from faultbridge.encode.tree.commands import Effect, Encoding, Step, encode
from faultbridge.encode.tree.layout import Reductions

__all__ = ["Effect", "Encoding", "Reductions", "Step", "encode"]
