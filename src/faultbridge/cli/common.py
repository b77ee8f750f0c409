"""The arguments that commands share, and how they print."""

import functools
import inspect
import json
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from typing import Annotated, Any, Protocol

import typer

from faultbridge.jobs.options import Options
from faultbridge.runtime.errors import InputError, quoted


class SemanticsName(StrEnum):
    nddft = "nddft"
    dft = "dft"


class TiesName(StrEnum):
    inclusive = "inclusive"
    exclusive = "exclusive"


ModelPath = Annotated[
    str,
    typer.Argument(metavar="MODEL", help="A fault tree in Galileo or Storm's JSON; - is stdin."),
]
StrategyPath = Annotated[
    str | None,
    typer.Option(
        "--strategy",
        metavar="FILE",
        help="A recovery file; without one, claims are in fixed order.",
    ),
]
RecoveryPath = Annotated[
    str, typer.Argument(metavar="FILE.json", help="A recovery file; - is stdin.")
]
Top = Annotated[
    str | None, typer.Option("--top", metavar="NODE", help="Observe this node instead of the top.")
]
Times = Annotated[
    list[float] | None,
    typer.Option("--time", metavar="T", help="A time for the unreliability; repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

_SHARED: dict[str, tuple[Any, Any]] = {
    "semantics": (
        Annotated[SemanticsName, typer.Option(help="Whose rules to follow.")],
        SemanticsName.nddft,
    ),
    "ties": (
        Annotated[TiesName | None, typer.Option(help="The tie rule of a bare pand or por.")],
        None,
    ),
    "dormancy": (
        Annotated[str | None, typer.Option(metavar="FACTOR", help="The value of a missing dorm=.")],
        None,
    ),
    "settings": (
        Annotated[
            list[str] | None,
            typer.Option("--set", metavar="NAME=VALUE", help="A param's value; repeatable."),
        ],
        None,
    ),
    "no_reduce": (
        Annotated[bool, typer.Option("--no-reduce", help="Switch every reduction off.")],
        False,
    ),
    "timeout": (
        Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop after this time.")],
        None,
    ),
    "memory": (
        Annotated[str | None, typer.Option(metavar="SIZE", help="Stop above this: 500 (MB), 2G.")],
        None,
    ),
}


def with_options(
    *, without: Sequence[str] = ()
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the shared flags, less some; it receives them as its first parameter, an `Options`."""
    names = [name for name in _SHARED if name not in without]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            shared = {name: default for name, (_, default) in _SHARED.items()}
            command(_options(**shared | {name: arguments.pop(name) for name in names}), **arguments)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = list(inspect.signature(command).parameters.values())[1:]
        parameters += [
            inspect.Parameter(n, keyword, annotation=_SHARED[n][0], default=_SHARED[n][1])
            for n in names
        ]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        del wrapper.__wrapped__
        return wrapper

    return decorate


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
    semantics: Any,
    ties: Any,
    dormancy: Any,
    settings: Any,
    no_reduce: bool,
    timeout: Any,
    memory: Any,
) -> Options:
    return Options(
        semantics=semantics.value,
        ties=ties and ties.value,
        dormancy=dormancy,
        parameters=assignments("--set", settings or ()),
        reduce=not no_reduce,
        timeout=timeout,
        memory=None if memory is None else _megabytes(memory),
    )


def _megabytes(text: str) -> float:
    number = text.strip().upper().removesuffix("B").removesuffix("I")
    scale = {"K": 1 / 1024, "M": 1, "G": 1024, "T": 1024**2}.get(number[-1:])
    try:
        return float(number[:-1]) * scale if scale else float(number)
    except ValueError:
        raise InputError(
            f"--memory takes megabytes or a size like 2G, not {quoted(text)}"
        ) from None


class Result(Protocol):
    """What a job returns."""

    @property
    def warnings(self) -> Sequence[str]: ...
    def to_json(self) -> dict[str, Any]: ...


def show(result: Result, as_json: bool, lines: Callable[[], Iterable[str]]) -> None:
    """Print a result's warnings to standard error, and the result as JSON or as these lines."""
    from faultbridge.cli.progress import clear

    clear()
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(result.to_json(), allow_nan=False))
    else:
        for line in lines():
            print(line)


def figure(value: float) -> str:
    """A measure as text shows it."""
    return "infinite" if value == math.inf else f"{value:.9g}"


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows with their columns aligned. Users' text is printed as it is, never as markup."""
    from rich.cells import cell_len

    widths = (
        [max(cell_len(row[column]) for row in rows) for column in range(len(rows[0]))]
        if rows
        else []
    )
    return [
        "  ".join(
            cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths)
        ).rstrip()
        for row in rows
    ]


def counted(number: int, noun: str) -> str:
    """A number with its noun."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(line: str) -> str:
    """A line in which no name can move the cursor or change the colours."""
    return (
        line
        if line.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    )


def section(title: str, items: Iterable[str]) -> list[str]:
    """Indented items under a title, or nothing."""
    lines = [f"  {item}" for item in items]
    return ["", title, *lines] if lines else []
