"""A model as text for other tools."""

import re
from dataclasses import replace

from faultbridge.analysis.job import check_fit, resolved
from faultbridge.analysis.options import Options
from faultbridge.analysis.pipeline import prepare, reductions
from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model
from faultbridge.encode.prism import to_prism
from faultbridge.encode.tree import encode
from faultbridge.files import Source
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import parse_strategy
from faultbridge.storm import worker
from faultbridge.tree.model import Event, FaultTree, Gate
from faultbridge.tree.read import parse_tree
from faultbridge.tree.write import to_galileo, to_json

MODEL_WRITERS = {"jani": to_jani, "prism": to_prism}
TREE_WRITERS = {"dft": to_galileo, "json": to_json}


def as_written(source: Source, options: Options) -> FaultTree:
    """The tree with its defaults left open, but for those that the options set."""
    tree = parse_tree(source, options.parameters)
    filled = resolved(tree, source, options, symbolic=True).nodes
    wanted = {Event: options.dormancy is not None, Gate: options.ties is not None}
    return replace(
        tree, nodes={name: filled[name] if wanted[type(node)] else node for name, node in tree.nodes.items()}
    )


def read_recovery(source: Source) -> Strategy | None:
    """The strategy in a text, if that is a recovery file."""
    return parse_strategy(source) if is_recovery(source) else None


def is_recovery(source: Source) -> bool:
    """Whether a text says that it is a recovery file."""
    return bool(re.search(r'(?s)\A\s*\{.*"format"\s*:\s*"faultbridge-recovery"', source.text))


def tree_model(tree: FaultTree, options: Options, strategy: Strategy | None = None) -> Model:
    """The whole tree's Markov automaton. Under `nddft` without a strategy, the claims are its choices."""
    check_fit(tree, options, strategy, None)
    system = prepare(tree, options, strategy, events=True)
    worker.report("translating the tree")
    free = options.semantics == "nddft" and strategy is None
    return encode(system, "free" if free else "given", reductions(options)).model
