"""The finite sets of values that int, real and timed data can take."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from itertools import product

from faultbridge.encode.expr import FALSE, Expr, all_of, const, substitute
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.data import Slot, reads
from faultbridge.slim.steps import Rule

UNBOUNDED = ("int", "real", "clock", "continuous")

_MOST_VALUES = 20_000
_MOST_TRIES = 300_000
_LARGEST = 2**31


def domains(
    slots: Mapping[str, Slot], initial: Mapping[str, Expr], rules: list[Rule]
) -> dict[str, list[Expr]]:
    """For each slot without declared bounds a superset of its values.

    Every assignment is tried on all values found so far of the variables that it reads, unless they alone
    make its guard false. A new value is combined only with older ones, so nothing is tried twice.
    """
    open_ = [name for name, slot in slots.items() if slot.kind in UNBOUNDED]
    found: dict[str, dict[object, Expr]] = {name: {} for name in open_}
    done: dict[str, list[Expr]] = {name: [] for name in open_}
    queue: deque[tuple[str, Expr]] = deque()
    tries = 0

    def add(name: str, value: Expr) -> None:
        if value.value not in found[name]:
            if (
                len(found[name]) >= _MOST_VALUES
                or max(abs(value.value), value.value.denominator) > _LARGEST
            ):
                raise _endless(slots[name])
            found[name][value.value] = value
            queue.append((name, value))

    def attempt(
        target: str, guard: Expr, value: Expr, inputs: list[str], fixed: Mapping[str, Expr]
    ) -> None:
        nonlocal tries
        columns = [
            [fixed[n]] if n in fixed else done[n] if n in done else _declared(slots[n])
            for n in inputs
        ]
        for values in product(*columns):
            tries += 1
            if tries > _MOST_TRIES:
                raise _endless(slots[target])
            allowed, result = substitute([guard, value], dict(zip(inputs, values)))
            if allowed is not FALSE:
                add(target, result)

    for name in open_:
        add(name, initial[name])
    users = defaultdict(list)
    cases = (
        (n, *case)
        for r in rules
        for n, value in r.updates.items()
        if n in found
        for case in _cases(r.guard, value)
    )
    for target, guard, value in dict.fromkeys(
        case for case in cases if case[2] is not slots[case[0]].expr
    ):
        inputs = sorted(reads(value))
        guard = all_of(part for part in _conjuncts(guard) if not reads(part).isdisjoint(inputs))
        for name in found.keys() & inputs:
            users[name].append((target, guard, value, inputs))
        if found.keys().isdisjoint(inputs):
            attempt(target, guard, value, inputs, {})
    while queue:
        name, new = queue.popleft()
        done[name].append(new)
        for user in users[name]:
            attempt(*user, {name: new})
    return done


def _cases(guard: Expr, value: Expr) -> Iterator[tuple[Expr, Expr]]:
    """A conditional value as its plain alternatives. Modes that the guard fixes are put in, to drop the rest."""
    if guard is FALSE:
        return
    if value.op == "ite":
        yield from _cases(guard & value.args[0], value.args[1])
        yield from _cases(guard & ~value.args[0], value.args[2])
        return
    equations = (part.args for part in _conjuncts(guard) if part.op == "=")
    fixed = {
        left.value: right for left, right in equations if (left.op, right.op) == ("var", "const")
    }
    guard, value = substitute([guard, value], fixed)
    if guard is not FALSE:
        yield guard, value


def _conjuncts(guard: Expr) -> list[Expr]:
    return (
        [part for arg in guard.args for part in _conjuncts(arg)] if guard.op == "and" else [guard]
    )


def _declared(slot: Slot) -> list[Expr]:
    if slot.bounds:
        if slot.bounds[1] - slot.bounds[0] > _MOST_TRIES:
            raise InputError(
                f"{quoted(slot.path)} has too many values to assign it to int or real data",
                slot.place,
            )
        return [const(number) for number in range(slot.bounds[0], slot.bounds[1] + 1)]
    return [const(value) for value in slot.values or (False, True)]


def _endless(slot: Slot) -> InputError:
    advice = (
        "give it a range [LOW .. HIGH]"
        if slot.kind == "int"
        else "bound it by a condition with a constant"
    )
    if slot.kind in ("clock", "continuous"):
        advice += ", or take a larger --time-step"
    problem = f"found no finite set of values, at most {_MOST_VALUES:,} and below 2^31, for the {slot.kind}"
    return InputError(f"{problem} {quoted(slot.path)}; {advice}", slot.place)
