"""The flags that say how a SLIM model is read, and the argument of the commands that take any model."""

from typing import Annotated

import typer

from faultbridge.slim.options import SlimOptions

AnyModelPath = Annotated[
    str,
    typer.Argument(
        metavar="MODEL", help="A fault tree, or a SLIM, PRISM, JANI or Aldebaran file; - is stdin."
    ),
]
Root = Annotated[
    str | None,
    typer.Option("--root", metavar="TYPE.IMPL", help="SLIM: the implementation to analyse."),
]
NoBlocking = Annotated[
    bool,
    typer.Option("--no-blocking", help="SLIM: an event that no receiver is ready for is lost."),
]
OpenInputs = Annotated[
    bool, typer.Option("--open-inputs", help="SLIM: unconnected input events occur at any depth.")
]
TimeStep = Annotated[
    str | None,
    typer.Option(
        "--time-step", metavar="T", help="SLIM: sample clocks and continuous data at this step."
    ),
]


def slim_options(
    root: str | None, no_blocking: bool, open_inputs: bool, time_step: str | None
) -> SlimOptions:
    """The four flags as options."""
    return SlimOptions(
        root=root, blocking=not no_blocking, open_inputs=open_inputs, time_step=time_step
    )
