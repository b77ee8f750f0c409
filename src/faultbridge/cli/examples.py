"""The command `examples`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from faultbridge.cli.flags import Json
from faultbridge.cli.printing import show, table

if TYPE_CHECKING:
    from faultbridge.jobs.examples import ExamplesResult


def command(
    folder: Annotated[
        str | None, Argument(metavar="[FOLDER]", help="Copy them into this folder.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the example models, or copy them into a folder."""
    from faultbridge.jobs.examples import examples

    result = examples(folder)
    show(result, as_json, lambda: _lines(result, folder))


def _lines(result: "ExamplesResult", folder: str | None) -> list[str]:
    listing = table([[model.name, model.summary] for model in result.models])
    if folder is not None:
        return [*listing, "", f"They are in {folder}"]
    home = result.models[0].path.parent
    return [*listing, "", f"They are in {home}; `faultbridge examples FOLDER` copies them."]
