"""The arguments and flags that several commands have in common."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from typing import Annotated, Any

from typer import Argument, Option

from faultbridge.jobs.effort import COMMAND_LINE_BUDGET
from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.runtime.limits import Limits, own_memory_watched
from faultbridge.slim.options import SlimOptions

Command = Callable[..., None]

SEVERAL_FILES = "Only a model in Open-PSA MEF may be several files."

TreePath = Annotated[
    list[str],
    Argument(
        metavar="MODEL...",
        help=f"A fault tree in Galileo, Storm's JSON or MEF; - is stdin. {SEVERAL_FILES}",
    ),
]
AnyModelPath = Annotated[
    list[str],
    Argument(
        metavar="MODEL...",
        help=f"A fault tree, or a SLIM, PRISM, JANI or Aldebaran file; - is stdin. {SEVERAL_FILES}",
    ),
]
RecoveryPath = Annotated[str, Argument(metavar="FILE.json", help="A recovery file; - is stdin.")]
StrategyPath = Annotated[
    str | None,
    Option(
        "--strategy",
        metavar="FILE",
        help="A recovery file; without one, claims are in fixed order.",
    ),
]
Top = Annotated[
    str | None,
    Option("--top", metavar="NODE", help="Observe this node instead of the top; MEF: the top."),
]
TimeTexts = Annotated[
    list[str] | None,
    Option("--time", metavar="T", help="A time for the unreliability: 1000, or 15y; repeatable."),
]
Precision = Annotated[
    float, Option(metavar="REL", help="Bounds this close to each other count as exact.")
]
Budget = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="Then give the best answer so far: 60 by default, none with --timeout or inf.",
    ),
]
FormatVersion = Annotated[
    int | None,
    Option(metavar="N", help="Save in this version of the format; 1 has no fingerprint."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]

_MEGABYTES_PER_PREFIX = {"K": 1 / 1024, "M": 1, "G": 1024, "T": 1024**2}


class SemanticsName(StrEnum):
    """The values of `--semantics`."""

    nddft = "nddft"
    dft = "dft"


class TiesName(StrEnum):
    """The values of `--ties`."""

    inclusive = "inclusive"
    exclusive = "exclusive"


def with_options(*, without: Sequence[str] = ()) -> Callable[[Command], Command]:
    """Give a command the common flags, less some. It receives them as its parameter `options`."""
    return lambda command: _with_flags_for(_watched(command), "options", _options, without)


def with_slim_options(command: Command) -> Command:
    """Give a command the flags for SLIM models. It receives them as its parameter `slim`."""
    return _with_flags_for(command, "slim", _slim_options)


def budget_or_default(budget: float | None, options: Options, only_exact: bool) -> float | None:
    """The user's budget. There is one by default, unless flags ask for a limit or for exactness."""
    if budget is not None or only_exact or options.timeout is not None or not options.reduce:
        return budget
    return COMMAND_LINE_BUDGET


def assignments(flag: str, texts: Iterable[str]) -> dict[str, str]:
    """The pairs of a repeatable NAME=VALUE flag."""
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} takes NAME=VALUE, not {quoted(text)}")
        if name in pairs:
            raise InputError(f"{flag} names {quoted(name)} twice")
        pairs[name] = value
    return pairs


def _options(
    semantics: Annotated[SemanticsName, Option(help="Whose rules to follow.")] = (
        SemanticsName.nddft
    ),
    ties: Annotated[TiesName | None, Option(help="The tie rule of a bare pand or por.")] = None,
    dormancy: Annotated[
        str | None, Option(metavar="FACTOR", help="The value of a missing dorm=.")
    ] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A param's value; repeatable.")
    ] = None,
    time_unit: Annotated[
        str | None, Option(metavar="UNIT", help="The tree's rates are per s, min, h, d, wk or y.")
    ] = None,
    top: Annotated[
        str | None, Option("--top", metavar="NODE", help="MEF: the top, if there are several.")
    ] = None,
    no_reduce: Annotated[bool, Option("--no-reduce", help="Switch every reduction off.")] = False,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this time.")
    ] = None,
    memory: Annotated[
        str | None, Option(metavar="SIZE", help="Stop above this: 500 (MB), 2G.")
    ] = None,
) -> Options:
    return Options(
        semantics=semantics.value,
        ties=None if ties is None else ties.value,
        dormancy=dormancy,
        parameters=assignments("--set", settings or ()),
        time_unit=time_unit,
        top=top,
        reduce=not no_reduce,
        timeout=timeout,
        memory=None if memory is None else _megabytes(memory),
    )


def _slim_options(
    root: Annotated[
        str | None,
        Option("--root", metavar="TYPE.IMPL", help="SLIM: the implementation to analyse."),
    ] = None,
    no_blocking: Annotated[
        bool, Option("--no-blocking", help="SLIM: an event that no receiver is ready for is lost.")
    ] = False,
    open_inputs: Annotated[
        bool, Option("--open-inputs", help="SLIM: unconnected input events occur at any depth.")
    ] = False,
    time_step: Annotated[
        str | None,
        Option(metavar="T", help="SLIM: sample clocks and continuous data at this step."),
    ] = None,
) -> SlimOptions:
    return SlimOptions(
        root=root, blocking=not no_blocking, open_inputs=open_inputs, time_step=time_step
    )


def _watched(command: Command) -> Command:
    """The command, stopped before printing or drawing its result fills the machine."""

    @functools.wraps(command)
    def watched(options: Options, **arguments: Any) -> None:
        with own_memory_watched(Limits(memory=options.memory)):
            command(options=options, **arguments)

    return watched


def _with_flags_for(
    command: Command, parameter: str, build: Callable[..., object], without: Sequence[str] = ()
) -> Command:
    """The command with the parameters of `build` in place of one of its own, which `build` makes.

    Typer finds a command's flags in its signature. One of its own hides a common one of that name.
    """
    own = [each for each in _keyword_parameters(command) if each.name != parameter]
    left_out = {*without, *(each.name for each in own)}
    flags = [flag for flag in _keyword_parameters(build) if flag.name not in left_out]

    def extended(**arguments: Any) -> None:
        values = {flag.name: arguments.pop(flag.name) for flag in flags}
        command(**arguments, **{parameter: build(**values)})

    extended.__doc__ = command.__doc__
    extended.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    extended.__annotations__ = {each.name: each.annotation for each in [*own, *flags]}
    return extended


def _keyword_parameters(function: Callable[..., object]) -> list[inspect.Parameter]:
    parameters = inspect.signature(function).parameters.values()
    return [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]


def _megabytes(text: str) -> float:
    size = text.strip().upper().removesuffix("B").removesuffix("I")
    prefix = size[-1:]
    try:
        if prefix in _MEGABYTES_PER_PREFIX:
            return float(size.removesuffix(prefix)) * _MEGABYTES_PER_PREFIX[prefix]
        return float(size)
    except ValueError:
        problem = f"--memory takes megabytes or a size like 2G, not {quoted(text)}"
        raise InputError(problem) from None
