"""The finite sets of values that int, real and timed data can take.

Storm needs bounds on every variable, and these types declare none. So each assignment is tried
on all values found so far of the variables that it reads, until no new value turns up.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from faultbridge.encode.expr import FALSE, Expr, all_of, conjuncts, const, substitute
from faultbridge.runtime.errors import InputError, quoted
from faultbridge.slim.steps import GuardedStep
from faultbridge.slim.variables import LARGEST_NUMBER, TIMED_KINDS, StateVariable, variables_in

_UNBOUNDED_KINDS = ("int", "real", *TIMED_KINDS)
_MOST_VALUES = 20_000
_MOST_TRIES = 300_000


def find_domains(
    variables: Mapping[str, StateVariable],
    initial: Mapping[str, Expr],
    steps: Iterable[GuardedStep],
) -> dict[str, list[Expr]]:
    """For each variable without declared bounds, constants that include all its values."""
    unbounded = {
        name: variable for name, variable in variables.items() if variable.kind in _UNBOUNDED_KINDS
    }
    search = _DomainSearch(variables, unbounded)
    return search.run(initial, _assignments_to(unbounded, steps))


@dataclass(frozen=True)
class _PlainAssignment:
    """`target := value` under a `guard`, where the value is no if-then-else."""

    target: str
    guard: Expr
    value: Expr


@dataclass(frozen=True)
class _ValueSource:
    """An assignment with the variables that its value reads, and the part of its guard on them."""

    target: str
    guard: Expr
    value: Expr
    inputs: list[str]


class _DomainSearch:
    """A work list of new values. Each is combined only with older ones, so none is tried twice."""

    def __init__(self, variables: Mapping[str, StateVariable], unbounded: Iterable[str]) -> None:
        self._variables = variables
        self._found: dict[str, set[int | Fraction]] = {name: set() for name in unbounded}
        self._processed: dict[str, list[Expr]] = {name: [] for name in self._found}
        self._waiting: deque[tuple[str, Expr]] = deque()
        self._tries = 0

    def run(
        self, initial: Mapping[str, Expr], assignments: Iterable[_PlainAssignment]
    ) -> dict[str, list[Expr]]:
        """The values that the assignments can produce from the initial ones."""
        for name in self._found:
            self._add(name, initial[name])
        sources_that_read = defaultdict(list)
        for source in map(_value_source, assignments):
            unbounded_inputs = [name for name in source.inputs if name in self._found]
            for name in unbounded_inputs:
                sources_that_read[name].append(source)
            if not unbounded_inputs:
                self._try(source, fixed={})
        while self._waiting:
            name, value = self._waiting.popleft()
            self._processed[name].append(value)
            for source in sources_that_read[name]:
                self._try(source, fixed={name: value})
        return self._processed

    def _try(self, source: _ValueSource, fixed: Mapping[str, Expr]) -> None:
        """Evaluate an assignment on the `fixed` values and all known ones of its other inputs."""
        candidates = [
            [fixed[name]] if name in fixed else self._known_values(name) for name in source.inputs
        ]
        for combination in product(*candidates):
            self._tries += 1
            if self._tries > _MOST_TRIES:
                raise _no_finite_domain(self._variables[source.target])
            inputs = dict(zip(source.inputs, combination))
            guard, value = substitute([source.guard, source.value], inputs)
            if guard is not FALSE:
                self._add(source.target, value)

    def _known_values(self, name: str) -> list[Expr]:
        if name in self._processed:
            return self._processed[name]
        return _declared_values(self._variables[name])

    def _add(self, name: str, constant: Expr) -> None:
        found = self._found[name]
        number = constant.value
        if number in found:
            return
        if len(found) >= _MOST_VALUES or max(abs(number), number.denominator) > LARGEST_NUMBER:
            raise _no_finite_domain(self._variables[name])
        found.add(number)
        self._waiting.append((name, constant))


def _assignments_to(
    variables: Mapping[str, StateVariable], steps: Iterable[GuardedStep]
) -> list[_PlainAssignment]:
    """The different assignments that can change these variables."""
    assignments: list[_PlainAssignment] = []
    for step in steps:
        for name, value in step.updates.items():
            if name in variables:
                assignments += _plain_assignments(name, step.guard, value)
    distinct = dict.fromkeys(assignments)
    return [each for each in distinct if each.value is not variables[each.target].expr]


def _plain_assignments(target: str, guard: Expr, value: Expr) -> Iterator[_PlainAssignment]:
    """An assignment as one for each branch of its value that the guard leaves possible."""
    if guard is FALSE:
        return
    if value.op == "ite":
        condition, then, otherwise = value.args
        yield from _plain_assignments(target, guard & condition, then)
        yield from _plain_assignments(target, guard & ~condition, otherwise)
        return
    # Putting in the mode that the guard fixes shows which branches belong to other modes.
    guard, value = substitute([guard, value], _values_fixed_by(guard))
    if guard is not FALSE:
        yield _PlainAssignment(target, guard, value)


def _values_fixed_by(guard: Expr) -> dict[str, Expr]:
    """The variables of which a guard says `variable = constant`, each with its constant."""
    fixed = {}
    for condition in conjuncts(guard):
        if condition.op == "=":
            left, right = condition.args
            if left.op == "var" and right.op == "const":
                fixed[left.value] = right
    return fixed


def _value_source(assignment: _PlainAssignment) -> _ValueSource:
    inputs = sorted(variables_in(assignment.value))
    conditions = conjuncts(assignment.guard)
    on_inputs = [each for each in conditions if not variables_in(each).isdisjoint(inputs)]
    return _ValueSource(assignment.target, all_of(on_inputs), assignment.value, inputs)


def _declared_values(variable: StateVariable) -> list[Expr]:
    """All values of a range, a mode, an enumeration or a Boolean."""
    if variable.value_names:
        return [const(number) for number in variable.value_names]
    if variable.bounds is None:
        return [const(False), const(True)]
    low, high = variable.bounds
    if high - low > _MOST_TRIES:
        problem = f"{quoted(variable.path)} has too many values to assign it to int or real data"
        raise InputError(problem, variable.place)
    return [const(number) for number in range(low, high + 1)]


def _no_finite_domain(variable: StateVariable) -> InputError:
    problem = (
        f"found no finite set of values, at most {_MOST_VALUES:,} and below 2^31, "
        f"for the {variable.kind} {quoted(variable.path)}"
    )
    if variable.kind == "int":
        cure = "give it a range [LOW .. HIGH]"
    else:
        cure = "bound it by a condition with a constant"
    if variable.kind in TIMED_KINDS:
        cure += ", or take a larger --time-step"
    return InputError(f"{problem}; {cure}", variable.place)
