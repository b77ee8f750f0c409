"""Storm's schedulers for exported files, made with nothing but stormpy."""

from typing import NamedTuple

import stormpy

GREATEST_MTTF = 'Tmax=? [F "failed"]'
LEAST_MTTF = 'Tmin=? [F "failed"]'


class Solved(NamedTuple):
    """The value of a property, and the scheduler as JSON text."""

    value: float
    scheduler: str


def solved_by_storm(path, formula=GREATEST_MTTF, details=("state_valuations",), **json_options):
    """`details` are what the model is built with, such as "choice_labels"."""
    if path.suffix == ".jani":
        description, _ = stormpy.parse_jani_model(str(path))
    else:
        description = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(formula, description)
    options = stormpy.BuilderOptions(properties, description)
    for detail in details:
        getattr(options, f"set_build_{detail}")()
    model = stormpy.build_model(description, options=options)
    result = stormpy.model_checking(model, properties[0], extract_scheduler=True)
    scheduler = result.get_scheduler().to_json_str(model, **json_options)
    return Solved(result.get_value(model.initial_states[0]), scheduler)
