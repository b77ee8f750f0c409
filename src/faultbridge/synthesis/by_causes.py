"""Synthesis for a module that is coupled through shared causes: one machine for each of its parts.

A part is solved together with the causes that act on it, so its machine sees them fail.
"""

from dataclasses import replace

from faultbridge.reduce.modules.causes.search import conditional_split
from faultbridge.tree.model import Kind
from faultbridge.tree.semantics.system import System


def parts_with_their_causes(module: System, free_claims: bool) -> list[System] | None:
    """The causes, and then each part with its causes; None if the module has no such split.

    With `free_claims`, a part that has a choice has a single output. Those without spare gates are
    left out.
    """
    conditional = conditional_split(module, free_claims)
    if conditional is None or len(conditional.split.parts) < 2:
        return None
    # The stand-ins go again, since a machine can watch only the user's own events.
    made_up = conditional.split.system.nodes
    nodes = {
        **module.nodes,
        **{name: made_up[name] for name in made_up if name not in module.nodes},
    }
    real = replace(module, nodes=nodes)
    causes = [name for name in conditional.causes.outputs if name in module.nodes]
    systems = [real.subsystem(part.outputs) for part in conditional.split.parts]
    return [each for each in (real.subsystem(causes), *systems) if each.gates([Kind.SPARE])]
