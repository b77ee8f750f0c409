"""The command `effects`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from faultbridge.cli.flags import (
    AnyModelPath,
    Json,
    StrategyPath,
    Top,
    with_options,
    with_slim_options,
)
from faultbridge.cli.printing import section, show, table
from faultbridge.effects.findings import Entanglement, Relation, Trace, spelt
from faultbridge.jobs.options import Options
from faultbridge.slim.options import SlimOptions

if TYPE_CHECKING:
    from faultbridge.jobs.effects import EffectsResult

# The relations of each ordered pair of transitions.
RelationsByPair = dict[tuple[str, str], list[Relation]]

_COLUMNS = ("enable", "conflict", "dependent", "independent")
_MOST_STATES = 20


@with_options()
@with_slim_options
def command(
    options: Options,
    slim: SlimOptions,
    model: AnyModelPath,
    strategy: StrategyPath = None,
    top: Top = None,
    explain: Annotated[
        bool, Option("--explain", help="Add witness traces and entangled effects.")
    ] = False,
    pair: Annotated[
        tuple[str, str] | None,
        Option(metavar="FIRST SECOND", help="Explain this pair only, and list its states."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Find which transitions enable, disable or depend on each other."""
    from faultbridge.jobs.effects import failure_effects

    result = failure_effects(
        model, strategy=strategy, top=top, explain=explain, pair=pair, slim=slim, options=options
    )
    show(result, as_json, lambda: _lines(result, for_one_pair=pair is not None))


def _lines(result: "EffectsResult", for_one_pair: bool) -> Iterator[str]:
    pairs: RelationsByPair = {}
    for relation in result.relations:
        pairs.setdefault((relation.first, relation.second), []).append(relation)
    shown = pairs if for_one_pair else _not_only_independent(pairs)
    sizes = f"states: {result.states:,}; transitions: {len(result.labels):,}"
    yield f"{sizes}; related ordered pairs: {len(pairs):,}"
    if left_out := len(pairs) - len(shown):
        yield f"pairs that are only ever independent, listed by --json: {left_out:,}"
    yield from _matrix(shown)
    yield from _witnesses(shown)
    for entanglement in result.entangled or ():
        title = f"entangled: {entanglement.first}, {entanglement.second}"
        yield from section(title, _entanglement(entanglement))
    yield from section("split:", _split_labels(result))
    if not for_one_pair:
        yield from section("never fire:", result.never_fire)
    yield from section("assumptions:", result.assumptions)


def _not_only_independent(pairs: RelationsByPair) -> RelationsByPair:
    return {
        pair: relations
        for pair, relations in pairs.items()
        if any(each.relation != "independent" for each in relations)
    }


def _matrix(pairs: RelationsByPair) -> list[str]:
    """For each pair, in how many states it has each relation."""
    rows = []
    for pair, relations in pairs.items():
        states = {each.relation: str(each.states) for each in relations}
        rows.append([*(states.get(column, ".") for column in _COLUMNS), *pair])
    return ["", *table([[*_COLUMNS, "first", "second"], *rows])] if rows else []


def _witnesses(pairs: RelationsByPair) -> Iterator[str]:
    for (first, second), relations in pairs.items():
        for relation in relations:
            if relation.witness is not None:
                yield from section(f"{relation.relation}: {first}, {second}", _witness(relation))


def _witness(relation: Relation) -> Iterator[str]:
    yield from _trace("shortest witness", relation.witness or (), "the initial state")
    states = relation.valuations or ()
    for state in states[:_MOST_STATES]:
        yield "state: " + ", ".join(f"{name} = {value}" for name, value in state.items())
    if len(states) > _MOST_STATES:
        yield f"and {len(states) - _MOST_STATES:,} more states, listed by --json"


def _entanglement(entanglement: Entanglement) -> Iterator[str]:
    yield from _trace("last common state", entanglement.prefix, "the initial state")
    for relation, path in zip(entanglement.relations, entanglement.paths):
        yield from _trace(relation, path, "there")
    rows = [[f"  {name}", *values] for name, values in entanglement.differences.items()]
    yield from table([["differs in", *entanglement.relations], *rows])


def _trace(title: str, trace: Trace, if_empty: str) -> list[str]:
    if not trace:
        return [f"{title}: {if_empty}"]
    return [f"{title}:", *(f"  {step}" for step in spelt(trace))]


def _split_labels(result: "EffectsResult") -> Iterator[str]:
    for parts in result.split.values():
        for name, meaning in parts.items():
            yield f"{name}: {meaning}"
