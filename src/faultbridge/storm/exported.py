"""A model built from the text that `export` writes, so that its choices are in the same order."""

import tempfile
from typing import Any, Literal

import stormpy

from faultbridge.encode.jani import to_jani
from faultbridge.encode.model import Model
from faultbridge.encode.prism import to_prism
from faultbridge.storm.bindings import storm_errors
from faultbridge.storm.space import StateSpace, builder_options

Language = Literal["jani", "prism"]


def explore_as_exported(model: Model, language: Language) -> StateSpace:
    """The state space of a Markov automaton that has instantaneous commands, with its actions."""
    with storm_errors():
        options = builder_options(valuations=True)
        options.set_build_choice_labels()
        built = stormpy.build_model(_parsed(model, language), options=options)
    return StateSpace(model, built, exact=False)


def actions_of_choices(space: StateSpace) -> list[str]:
    """The action of each choice of such a state space; "" for one that has none."""
    actions = [""] * space.built.nr_choices
    labelling = space.built.choice_labeling
    for action in labelling.get_labels():
        for choice in labelling.get_choices(action):
            actions[choice] = action
    return actions


def _parsed(model: Model, language: Language) -> Any:
    if language == "jani":
        jani, _ = stormpy.parse_jani_model_from_string(to_jani(model))
        return jani
    with tempfile.TemporaryFile() as file:  # Storm reads PRISM from a path only
        file.write(to_prism(model).encode())
        file.seek(0)
        return stormpy.parse_prism_program(f"/dev/fd/{file.fileno()}")
