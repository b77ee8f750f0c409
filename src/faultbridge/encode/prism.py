"""A guarded-command model as text in the PRISM language.

PRISM itself has no Markov automata. Those are written in Storm's dialect of the language.
"""

import json
from collections.abc import Mapping
from fractions import Fraction

from faultbridge.encode.expr import ONE, Expr, binary
from faultbridge.encode.model import Command, Model, Variable, action_name
from faultbridge.encode.race import Race, outside_race, race_of
from faultbridge.encode.sharing import subexpressions_to_name
from faultbridge.tree.decimals import decimal

# The operators that PRISM spells differently, and those that it writes as functions.
_OPERATORS = {"and": "&", "or": "|"}
_FUNCTIONS = ("min", "max", "mod", "floor")


def to_prism(model: Model) -> str:
    """The PRISM text of a model: one module, after a formula for each common subexpression.

    The timed commands of a Markov automaton become a single command, the last: see `Race`.
    """
    writer = _PrismWriter()
    lines = [model.kind, ""]
    lines += [f"const double {name};" for name in model.parameters]
    lines += writer.formulas(_expressions_of(model))
    lines += ["", "module system_"]  # "system" is a keyword
    lines += [_declaration(variable) for variable in model.variables]
    lines += writer.commands(model)
    lines += ["endmodule", ""]
    lines += [f'label "{name}" = {writer.text(value)};' for name, value in model.labels.items()]
    return "\n".join(lines) + "\n"


class _PrismWriter:
    """Writes the parts of a model that hold expressions, using the formulas defined so far."""

    def __init__(self) -> None:
        # The text, or the name of the formula, of each expression that was met before.
        self._written: dict[Expr, str] = {}

    def formulas(self, expressions: list[Expr]) -> list[str]:
        """The lines that define a formula for each common subexpression."""
        lines = []
        for number, node in enumerate(subexpressions_to_name(expressions)):
            name = f"tmp{number}"
            lines.append(f"formula {name} = {self.text(node)};")
            self._written[node] = name
        return lines

    def commands(self, model: Model) -> list[str]:
        """The lines of all commands."""
        race = race_of(model)
        lines = []
        for number, command in outside_race(model, race):
            lines += self._command(number, command)
        if race is not None:
            lines += self._race(race)
        return lines

    def text(self, node: Expr) -> str:
        """The text of an expression."""
        if node.op == "var":
            return str(node.value)
        if node.op == "const":
            return _constant(node)
        if node not in self._written:
            operands = [self.text(arg) for arg in node.args]
            self._written[node] = _operation(node.op, operands)
        return self._written[node]

    def _command(self, number: int, command: Command) -> list[str]:
        outcomes = []
        for branch in command.branches:
            weight = binary("*", command.rate or ONE, branch.probability)
            outcomes.append(self._outcome(weight, branch.updates))
        action = action_name(number, command) if command.rate is None else ""
        return [
            "",
            f"  {_comment(command.label)}",
            f"  [{action}] {self.text(command.guard)} -> {' + '.join(outcomes)};",
        ]

    def _race(self, race: Race) -> list[str]:
        lines = ["", f"  <> {self.text(race.guard)} ->"]
        for number, branch in enumerate(race.branches, start=1):
            outcome = self._outcome(branch.rate_or_zero, branch.updates)
            ending = ";" if number == len(race.branches) else " +"
            lines.append(f"    {_comment(branch.label)}")
            lines.append(f"    {outcome}{ending}")
        return lines

    def _outcome(self, weight: Expr, updates: Mapping[str, Expr]) -> str:
        """One branch of a command. Its `weight` is a rate or a probability."""
        assignments = [f"({name}' = {self.text(value)})" for name, value in updates.items()]
        return f"{self.text(weight)} : {' & '.join(assignments) or 'true'}"


def _expressions_of(model: Model) -> list[Expr]:
    expressions = list(model.labels.values())
    race = race_of(model)
    for _, command in outside_race(model, race):
        expressions.append(command.guard)
        if command.rate is not None:
            expressions.append(command.rate)
        for branch in command.branches:
            expressions.append(branch.probability)
            expressions += branch.updates.values()
    if race is not None:
        expressions.append(race.guard)
        for racing in race.branches:
            expressions += [racing.rate_or_zero, *racing.updates.values()]
    return expressions


def _declaration(variable: Variable) -> str:
    type_ = "bool"
    if variable.bounds:
        low, high = variable.bounds
        type_ = f"[{low}..{high}]"
    initial = str(variable.initial).lower()
    return f"  {variable.name} : {type_} init {initial}; {_comment(variable.note)}"


def _comment(text: str) -> str:
    """Any text as a comment: one line of printable ASCII. Storm's parser stops at other bytes."""
    return "// " + json.dumps(text)


def _operation(op: str, operands: list[str]) -> str:
    if op == "not":
        return f"(!{operands[0]})"
    if op == "ite":
        condition, then, otherwise = operands
        return f"({condition} ? {then} : {otherwise})"
    if op in _FUNCTIONS:
        return f"{op}({', '.join(operands)})"
    separator = f" {_OPERATORS.get(op, op)} "
    return f"({separator.join(operands)})"


def _constant(node: Expr) -> str:
    text = _real(node.value) if node.type == "real" else str(node.value).lower()
    return f"({text})" if text.startswith("-") else text


def _real(number: Fraction) -> str:
    """A number without loss, and with a decimal point so that it is not read as an integer."""
    text = decimal(number)
    if text is None:
        return f"({number.numerator}.0 / {number.denominator}.0)"
    is_whole = text.lstrip("-").isdigit()
    return f"{text}.0" if is_whole else text
