"""A user's PRISM or JANI model as a state space whose edges have labels.

Storm merges the commands of a Markov chain, and the branches that meet, and so loses their names.
The model is therefore read as JANI (`read`), rewritten to have an edge for each branch
(`branches`), and only then built (`build`).
"""

from faultbridge.storm.labelled.build import LabelledSpace, build_jani, build_prism

__all__ = ["LabelledSpace", "build_jani", "build_prism"]
