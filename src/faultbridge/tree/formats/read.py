"""A fault tree from a file in either format."""

from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.tree.formats.values import Settings
from faultbridge.tree.model import FaultTree


def parse_tree(
    source: Source | str, settings: Settings | None = None, time_unit: str | None = None
) -> FaultTree:
    """The tree in a text: Storm's JSON if it is named or starts as JSON, else Galileo."""
    if isinstance(source, str):
        source = Source("<text>", source)
    if source.text.lstrip().startswith("{") or source.name.lower().endswith(".json"):
        from faultbridge.tree.formats.storm_json import parse_storm_json

        return parse_storm_json(source, settings)
    from faultbridge.tree.formats.galileo import parse_galileo

    return parse_galileo(source, settings)


def read_tree(path: PathLike, settings: Settings | None = None) -> FaultTree:
    """The tree in a file."""
    return parse_tree(read_source(path), settings)
