"""A fault tree from a file in any of the formats."""

from dataclasses import replace

from faultbridge.runtime.file_kinds import is_read_as_mef
from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.tree.formats.values import Settings
from faultbridge.tree.model import FaultTree
from faultbridge.tree.repeated import repeated_child_warnings


def parse_tree(
    source: Source | str,
    settings: Settings | None = None,
    time_unit: str | None = None,
    top: str | None = None,
) -> FaultTree:
    """The tree in a text: Open-PSA MEF or Storm's JSON if it is named or starts so, else Galileo.

    `settings` are values for its parameters. A value with a unit, such as `500 FIT`, is converted
    to `time_unit`, and is refused without one. `top` is for MEF, in which no file names its top.
    """
    if isinstance(source, str):
        source = Source("<text>", source)
    if is_read_as_mef(source):
        from faultbridge.tree.formats.mef.reader import parse_mef

        tree = parse_mef(source, settings or {}, time_unit, top)
    elif _is_json(source):
        from faultbridge.tree.formats.storm_json import parse_storm_json

        tree = parse_storm_json(source, settings or {}, time_unit)
    else:
        from faultbridge.tree.formats.galileo.reader import parse_galileo

        tree = parse_galileo(source, settings or {}, time_unit)
    return replace(tree, warnings=(*tree.warnings, *repeated_child_warnings(tree)))


def read_tree(
    path: PathLike, settings: Settings | None = None, time_unit: str | None = None
) -> FaultTree:
    """The tree in a file."""
    return parse_tree(read_source(path), settings, time_unit)


def _is_json(source: Source) -> bool:
    return source.text.lstrip().startswith("{") or source.name.lower().endswith(".json")
