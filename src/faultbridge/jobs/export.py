"""A model as text for other tools."""

import re
from dataclasses import replace

from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model
from faultbridge.encode.prism import to_prism
from faultbridge.encode.tree import encode
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, tree_as_written, with_defaults
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import parse_strategy
from faultbridge.runtime import progress
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.write import to_galileo, to_json
from faultbridge.tree.model import Event, FaultTree, Gate

MODEL_WRITERS = {"jani": to_jani, "prism": to_prism}
TREE_WRITERS = {"dft": to_galileo, "json": to_json}


def as_written(source: Source, options: Options) -> FaultTree:
    """The tree with its defaults left open, but for those that the options set."""
    tree = tree_as_written(source, options)
    filled = with_defaults(tree, options).nodes
    wanted = {Event: options.dormancy is not None, Gate: options.ties is not None}
    return replace(
        tree,
        nodes={
            name: filled[name] if wanted[type(node)] else node for name, node in tree.nodes.items()
        },
    )


def read_recovery(source: Source) -> Strategy | None:
    """The strategy in a text, if that is a recovery file."""
    return parse_strategy(source) if is_recovery(source) else None


def is_recovery(source: Source) -> bool:
    """Whether a text says that it is a recovery file."""
    return bool(re.search(r'(?s)\A\s*\{.*"format"\s*:\s*"faultbridge-recovery"', source.text))


def tree_model(tree: FaultTree, options: Options, strategy: Strategy | None = None) -> Model:
    """The whole tree's Markov automaton. Under `nddft` without a strategy, the claims are its choices."""
    pipeline = Pipeline(tree, options)
    system = pipeline.rewrite(strategy, keep_events=True)
    progress.report("translating the tree")
    free = options.semantics == "nddft" and strategy is None
    return encode(system, "free" if free else "given", pipeline.reductions).model
