"""Storm used as anyone would use it, for results to compare ours with."""

from collections.abc import Sequence

import stormpy
import stormpy.dft

from faultbridge.storm.bindings import storm_errors, topological_environment

MTTF_RANGE = ('Tmin=? [F "failed"]', 'Tmax=? [F "failed"]')


def dft_engine(
    tree_json: str, all_relevant: bool = True, formulas: Sequence[str] = MTTF_RANGE
) -> list[float]:
    """The value of each formula for a tree in Storm's JSON format, from Storm's own DFT engine.

    Its symmetry reduction is off, since that is wrong on some trees with dependencies. Unless
    `all_relevant`, it may skip events that no longer matter: faster, and now and then wrong too.
    """
    with storm_errors():
        tree = stormpy.dft.load_dft_json_string(tree_json)
        properties = [stormpy.parse_property(formula) for formula in formulas]
        environment = stormpy.dft.DftEnvironment()
        environment.model_builder_environment.use_symmetry_reduction = False
        relevant_events = stormpy.dft.compute_relevant_events(
            properties, additional_relevant_names=["all"] if all_relevant else []
        )
        results = stormpy.dft.analyze_dft(
            stormpy.dft.prepare_for_analysis(tree),
            properties,
            relevant_events=relevant_events,
            environment=environment,
        )
    return [float(result) for result in results]


def model_file(path: str) -> list[float]:
    """The least and the greatest MTTF of an exported JANI or PRISM file."""
    with storm_errors():
        if path.endswith(".jani"):
            description, _ = stormpy.parse_jani_model(path)
        else:
            description = stormpy.parse_prism_program(path)
        model = stormpy.build_model(description)
        values = []
        for formula in MTTF_RANGE:
            query = stormpy.parse_property(formula)
            result = stormpy.model_checking(model, query, environment=topological_environment())
            values.append(float(result.get_value(model.initial_states[0])))
        return values
