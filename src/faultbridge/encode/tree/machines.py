"""Step 2 under a given strategy: the machines' moves and claims as expressions."""

from collections.abc import Mapping

from faultbridge.encode.expr import FALSE, TRUE, Expr, all_of, any_of, binary, const, ite
from faultbridge.encode.tree.layout import View
from faultbridge.tree.semantics.system import TransitionLike


def step_machines(view: View, failing: Mapping[str, Expr]) -> dict[str, dict[str, Expr]]:
    """Move the machines in `view` on the events that fail; return for each gate when each spare is claimed."""
    claims: dict[str, dict[str, Expr]] = {}
    for number, machine in enumerate(view.layout.system.machines or ()):
        seen = {name: failing[name] for name in machine.events if name in failing}
        if not seen:
            continue
        by_guard: dict[frozenset[str], list[TransitionLike]] = {}
        for transition in machine.transitions:
            if transition.guard <= seen.keys():
                by_guard.setdefault(transition.guard, []).append(transition)
        state = target = view.number("machine", str(number))
        own: dict[str, dict[str, Expr]] = {}
        for guard, transitions in by_guard.items():
            matches = all_of(fails if name in guard else ~fails for name, fails in seen.items())
            if matches is FALSE:
                continue
            moves = {t.source: const(t.target) for t in transitions if t.target != t.source}
            target = ite(matches, _lookup(state, moves, state, machine.states), target)
            sources: dict[tuple[str, str], dict[int, Expr]] = {}
            for transition in transitions:
                for claim in transition.actions:
                    sources.setdefault((claim.gate, claim.spare), {})[transition.source] = TRUE
            for (gate, spare), table in sources.items():
                spares = own.setdefault(gate, {})
                spares[spare] = spares.get(spare, FALSE) | (
                    matches & _lookup(state, table, FALSE, machine.states)
                )
        view.set("machine", str(number), target)
        for gate, spares in own.items():
            earlier = claims.setdefault(gate, {})
            silent = ~any_of(earlier.values())
            for spare, claimed in spares.items():
                earlier[spare] = earlier.get(spare, FALSE) | (silent & claimed)
    return claims


def _lookup(index: Expr, table: Mapping[int, Expr], default: Expr, size: int) -> Expr:
    """A table as a binary search, since Storm evaluates only the branch that it takes."""
    keys = sorted(table)

    def search(low: int, high: int, inside: list[int]) -> Expr:
        if not inside or high - low == 1:
            return table[low] if inside else default
        middle = (low + high) // 2
        below = search(low, middle, [k for k in inside if k < middle])
        return ite(
            binary("<", index, const(middle)),
            below,
            search(middle, high, [k for k in inside if k >= middle]),
        )

    return search(0, size, keys)
