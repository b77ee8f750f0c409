"""The translation of a fault tree into guarded commands: its Markov automaton.

The commands are found by symbolic execution. One round of the step rule is run on a state whose
values are expressions; the expressions that it leaves behind are the updates of a command.
Start reading at `translate.encode`.
"""

from faultbridge.encode.tree.encoding import CommandKind, CommandMeaning, Effect, Encoding
from faultbridge.encode.tree.plan import Reductions
from faultbridge.encode.tree.translate import encode

__all__ = ["CommandKind", "CommandMeaning", "Effect", "Encoding", "Reductions", "encode"]
