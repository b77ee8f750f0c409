"""Whether a strategy fits a tree: it may name only the tree's nodes, and was made for this tree."""

from collections.abc import Iterator, Mapping, Sequence

from faultbridge.recovery.automaton import Automaton, Strategy
from faultbridge.runtime.errors import InputError, listed, quoted, suggestion
from faultbridge.tree.fingerprint import tree_fingerprint
from faultbridge.tree.model import Event, FaultTree, Kind, Semantics


def check_strategy_fits(strategy: Strategy, tree: FaultTree, semantics: Semantics) -> None:
    """Refuse a strategy that does not fit the tree, by the name at fault."""
    if semantics == "dft":
        raise InputError(
            "a strategy needs --semantics nddft: under dft every claim is made in fixed order"
        )
    spares_of = {gate.name: gate.children[1:] for gate in tree.gates([Kind.SPARE])}
    for number, machine in enumerate(strategy.automata):
        problem = next(_unknown_events(machine, tree), None)
        problem = problem or next(_impossible_claims(machine, spares_of), None)
        if problem:
            raise InputError(
                f"the strategy does not fit the tree: in automata[{number}], {problem}"
            )


def changes_since(strategy: Strategy, tree: FaultTree) -> tuple[str, ...]:
    """A warning if the tree is not the one that the strategy was made for, or may not be."""
    if strategy.source is None:
        return ()
    if tree.has_formulas:
        return (
            f"without a value for the param {listed(tree.parameters)}, it cannot be told whether "
            "this is the tree that the strategy was made for; give the values with --set",
        )
    if strategy.source == tree_fingerprint(tree):
        return ()
    return (
        "the tree has changed since the strategy was made for it, or is read with other flags: "
        "its fingerprint differs, so the strategy may be out of date; synthesize it again",
    )


def _unknown_events(machine: Automaton, tree: FaultTree) -> Iterator[str]:
    for name in machine.events:
        if not isinstance(tree.nodes.get(name), Event):
            hint = suggestion(name, (event.name for event in tree.events))
            yield f"{quoted(name)} is not one of its basic events{hint}"


def _impossible_claims(machine: Automaton, spares_of: Mapping[str, Sequence[str]]) -> Iterator[str]:
    for transition in machine.transitions:
        for claim in transition.actions:
            if claim.gate not in spares_of:
                hint = suggestion(claim.gate, spares_of)
                yield f"{quoted(claim.gate)} is not one of its spare gates{hint}"
            elif claim.spare not in spares_of[claim.gate]:
                hint = suggestion(claim.spare, spares_of[claim.gate])
                yield f"{quoted(claim.spare)} is not a spare of {quoted(claim.gate)}{hint}"
