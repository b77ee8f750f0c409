"""What `analyze` gives for a tree with open params: the MTTF as a function, and sensitivities."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Result, json_time_unit
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.errors import InputError, Place
from faultbridge.runtime.file_kinds import is_read_as_mef
from faultbridge.runtime.files import Source
from faultbridge.tree.formats.read import parse_tree
from faultbridge.tree.formats.values import setting_as_number
from faultbridge.tree.model import FaultTree

if TYPE_CHECKING:
    from faultbridge.measures.symbolic import SlopesAtPoint


@dataclass(frozen=True)
class Sensitivity:
    """The partial `derivative` of the MTTF by one param, as text.

    At a point it also has a `value`, and an `elasticity`: that value times param over MTTF.
    """

    parameter: str
    derivative: str
    value: float | None = None
    elasticity: float | None = None

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {key: entry for key, entry in vars(self).items() if entry is not None}


@dataclass(frozen=True)
class SymbolicResult(Result):
    """The `mttf` and the probability of ever failing, as functions of the open params.

    A function is Python text with `^` for `**`. It holds where all conditions of `region` do.
    Where the top may never fail, `mttf` is "inf" and has no sensitivities.
    """

    mttf: str
    failure_probability: str
    region: tuple[str, ...]
    sensitivities: tuple[Sensitivity, ...]
    warnings: tuple[str, ...]
    time_unit: str | None = None

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        symbolic = {
            "mttf": self.mttf,
            "failure_probability": self.failure_probability,
            "region": list(self.region),
            "sensitivities": [sensitivity.to_json() for sensitivity in self.sensitivities],
        }
        return {
            "symbolic": symbolic,
            **json_time_unit(self.time_unit),
            "warnings": list(self.warnings),
        }


def open_tree(source: Source, options: Options) -> FaultTree:
    """The tree with all its params open, except those that need a value, as in `phases=`."""
    if is_read_as_mef(source):
        problem = "--symbolic needs a param that can stay open, and in MEF each has a value"
        raise InputError(problem, Place(source.name))
    needed = dict(options.parameters)
    for name in options.parameters:
        others = {other: value for other, value in needed.items() if other != name}
        try:
            parse_tree(source, others, options.time_unit)
        except InputError:
            continue
        needed = others
    tree = load_tree(source, replace(options, parameters=needed), symbolic=True)
    if not tree.parameters:
        problem = "--symbolic needs a param that can stay open, and the tree has none"
        raise InputError(problem, Place(source.name))
    return tree


def symbolic_tree(
    tree: FaultTree,
    options: Options,
    strategy: Strategy | None = None,
    top: str | None = None,
    numeric: float | None = None,
) -> SymbolicResult:
    """Within the worker: the MTTF as a function of the tree's open params.

    Given the `numeric` MTTF at the values in `options`, the sensitivities get their values there.
    """
    from faultbridge.measures.region import region_of, without_constant_formulas
    from faultbridge.measures.symbolic import slopes_at, symbolic_mttf

    tree = without_constant_formulas(tree)
    pipeline = Pipeline(tree, options)
    mttf = symbolic_mttf(pipeline.rewrite(strategy, top), tree.parameters, pipeline.reductions)
    function = mttf.function.text()
    region = list(region_of(tree))
    sensitivities = [Sensitivity(name, slope.text()) for name, slope in mttf.derivatives.items()]
    result = SymbolicResult(
        mttf=function if mttf.fails_surely else "inf",
        failure_probability="1" if mttf.fails_surely else function,
        region=tuple(dict.fromkeys(map(str, region))),
        sensitivities=tuple(sensitivities),
        warnings=tree.warnings,
        time_unit=options.time_unit,
    )
    if numeric is None:
        return result
    point = {
        name: setting_as_number(options.parameters[name], options.time_unit, None)
        for name in tree.parameters
    }
    return _with_values(result, slopes_at(point, mttf, region, numeric))


def _with_values(result: SymbolicResult, at_point: "SlopesAtPoint") -> SymbolicResult:
    sensitivities = []
    for sensitivity in result.sensitivities:
        slope = at_point.slopes.get(sensitivity.parameter)
        if slope is not None:
            sensitivity = replace(sensitivity, value=slope.value, elasticity=slope.elasticity)
        sensitivities.append(sensitivity)
    warnings = result.warnings + at_point.warnings
    return replace(result, sensitivities=tuple(sensitivities), warnings=warnings)
