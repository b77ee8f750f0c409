"""Storm used as anyone would use it, for results to compare ours with."""

from collections.abc import Sequence

import stormpy
import stormpy.dft

from faultbridge.storm.space import exact_environment, storm_errors

MTTF_RANGE = ('Tmin=? [F "failed"]', 'Tmax=? [F "failed"]')


def dft_engine(
    tree_json: str, all_relevant: bool = True, formulas: Sequence[str] = MTTF_RANGE
) -> list[float]:
    """Storm's own DFT engine, without its symmetry reduction, which is wrong on some trees with dependencies.

    Unless `all_relevant`, it may skip events that no longer matter: faster, and now and then wrong as well.
    """
    with storm_errors():
        tree = stormpy.dft.load_dft_json_string(tree_json)
        properties = [stormpy.parse_property(formula) for formula in formulas]
        environment = stormpy.dft.DftEnvironment()
        environment.model_builder_environment.use_symmetry_reduction = False
        relevant = stormpy.dft.compute_relevant_events(
            properties, additional_relevant_names=["all"] * all_relevant
        )
        results = stormpy.dft.analyze_dft(
            stormpy.dft.prepare_for_analysis(tree),
            properties,
            relevant_events=relevant,
            environment=environment,
        )
    return [float(result) for result in results]


def model_file(path: str) -> list[float]:
    """The least and the greatest MTTF of an exported JANI or PRISM file."""
    with storm_errors():
        description = (
            stormpy.parse_jani_model(path)[0]
            if path.endswith(".jani")
            else stormpy.parse_prism_program(path)
        )
        model = stormpy.build_model(description)
        results = [
            stormpy.model_checking(
                model, stormpy.parse_property(formula), environment=exact_environment()
            )
            for formula in MTTF_RANGE
        ]
        return [float(result.get_value(model.initial_states[0])) for result in results]
