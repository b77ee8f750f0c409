"""Step 2 of a round, on a symbolic state: the recovery automata of a strategy move and claim."""

from collections.abc import Collection, Iterable, Mapping

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of, binary, const, ite
from faultbridge.encode.tree.state import SymbolicState
from faultbridge.encode.tree.variables import VariableKind
from faultbridge.tree.semantics.symmetry import CountingMachine, while_free
from faultbridge.tree.semantics.system import MachineLike, TransitionLike

# For a spare gate, and then for a spare, whether the strategy claims that spare for the gate.
IssuedClaims = dict[str, dict[str, Expr]]


def step_machines(state: SymbolicState, failing: Mapping[str, Expr]) -> IssuedClaims:
    """Move the machines in `state`, and return the claims that they issue.

    `failing` tells for each basic event that can fail in this round whether it does.
    """
    claims: IssuedClaims = {}
    machines = state.plan.system.machines or ()
    watching = {number for name in failing for number in state.plan.machines_watching.get(name, ())}
    for number in sorted(watching):
        machine = machines[number]
        observed = {name: failing[name] for name in machine.events if name in failing}
        if isinstance(machine, CountingMachine):
            _tell_free_from_held(observed, machine.pooled, state)
        step = _MachineStep(machine, state.number(VariableKind.MACHINE, str(number)))
        step.run(observed)
        state.set(VariableKind.MACHINE, str(number), step.target)
        _add_claims(claims, step.claims)
    return claims


def _tell_free_from_held(
    observed: dict[str, Expr], spares: Collection[str], state: SymbolicState
) -> None:
    """Let a counting machine see whether one of these spares fails while free or while held."""
    for spare in [name for name in observed if name in spares]:
        is_held = state.flag(VariableKind.TAKEN, spare)
        observed[while_free(spare)] = observed[spare] & ~is_held
        observed[spare] &= is_held


class _MachineStep:
    """One machine's move from the state `source`. After `run` it has its `target` and `claims`."""

    def __init__(self, machine: MachineLike, source: Expr) -> None:
        self.target = source
        self.claims: IssuedClaims = {}
        self._machine = machine
        self._source = source

    def run(self, observed: Mapping[str, Expr]) -> None:
        """Take the transition whose guard is exactly the set of the observed events that fail."""
        for guard, transitions in self._transitions_by_guard(observed).items():
            matches = all_of(fails if name in guard else ~fails for name, fails in observed.items())
            if matches is not FALSE:
                self._move(matches, transitions)
                self._claim(matches, transitions)

    def _transitions_by_guard(
        self, observed: Mapping[str, Expr]
    ) -> dict[frozenset[str], list[TransitionLike]]:
        """The transitions whose guard can occur in this round."""
        by_guard: dict[frozenset[str], list[TransitionLike]] = {}
        for transition in self._machine.transitions:
            if transition.guard <= observed.keys():
                by_guard.setdefault(transition.guard, []).append(transition)
        return by_guard

    def _move(self, matches: Expr, transitions: Iterable[TransitionLike]) -> None:
        targets = {}
        for transition in transitions:
            if transition.target != transition.source:
                targets[transition.source] = const(transition.target)
        target = self._by_source(targets, default=self._source)
        self.target = ite(matches, target, self.target)

    def _claim(self, matches: Expr, transitions: Iterable[TransitionLike]) -> None:
        sources_of_claim: dict[tuple[str, str], list[int]] = {}
        for transition in transitions:
            for claim in transition.actions:
                sources_of_claim.setdefault((claim.gate, claim.spare), []).append(transition.source)
        for (gate, spare), sources in sources_of_claim.items():
            in_source = self._by_source(dict.fromkeys(sources, TRUE), default=FALSE)
            spares = self.claims.setdefault(gate, {})
            spares[spare] = spares.get(spare, FALSE) | (matches & in_source)

    def _by_source(self, table: Mapping[int, Expr], default: Expr) -> Expr:
        """The table's entry for the machine's state, or `default` if it has none."""
        return _binary_search(self._source, range(self._machine.states), table, default)


def _binary_search(index: Expr, span: range, table: Mapping[int, Expr], default: Expr) -> Expr:
    """The table's entry for an index within `span`, found by halving the span.

    Storm evaluates only the side of an "ite" that it takes, so this costs it a logarithmic time.
    """
    if not table:
        return default
    if len(span) == 1:
        return table[span.start]
    middle = (span.start + span.stop) // 2
    lower_table = {key: value for key, value in table.items() if key < middle}
    upper_table = {key: value for key, value in table.items() if key >= middle}
    lower = _binary_search(index, range(span.start, middle), lower_table, default)
    upper = _binary_search(index, range(middle, span.stop), upper_table, default)
    return ite(binary("<", index, const(middle)), lower, upper)


def _add_claims(claims: IssuedClaims, later: IssuedClaims) -> None:
    """Add a later machine's claims. They count where no earlier machine claims for the gate."""
    for gate, later_spares in later.items():
        spares = claims.setdefault(gate, {})
        unclaimed = ~any_of(spares.values())
        for spare, claimed in later_spares.items():
            spares[spare] = spares.get(spare, FALSE) | (unclaimed & claimed)
