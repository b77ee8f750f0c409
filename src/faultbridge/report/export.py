"""The function `export`: the job of that name, with this package drawing its pictures."""

from faultbridge.jobs.export import ExportResult, PictureFormat, export_model
from faultbridge.jobs.inputs import ModelInput, StrategyInput
from faultbridge.jobs.options import Options
from faultbridge.recovery.automaton import Strategy
from faultbridge.runtime.files import PathLike
from faultbridge.slim.options import SlimOptions
from faultbridge.tree.model import FaultTree


def export(
    model: ModelInput | StrategyInput,
    output: PathLike,
    *,
    strategy: StrategyInput | None = None,
    slim: SlimOptions | None = None,
    options: Options | None = None,
) -> ExportResult:
    """Write a model in the format that the suffix of `output` names. No state space is built.

    A fault tree becomes .jani, .prism, .dft, .json or a picture (.dot, .svg, .png), a SLIM model
    .jani or .prism, and a strategy a picture. In a tree's .jani or .prism the claims are choices,
    unless a `strategy` makes them. In a .dft or .json file, the names that Storm cannot read are
    changed, and a warning lists them.
    """
    slim = slim or SlimOptions()
    return export_model(model, output, strategy, slim, options or Options(), _paint)


def _paint(subject: FaultTree | Strategy, format: PictureFormat, time_unit: str | None) -> bytes:
    from faultbridge.report.pictures import strategy_picture, tree_picture

    if isinstance(subject, Strategy):
        return strategy_picture(subject, format)
    return tree_picture(subject, format, time_unit)
