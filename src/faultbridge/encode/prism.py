"""A guarded-command model as PRISM text. A Markov automaton is in Storm's dialect of it."""

import json
from fractions import Fraction

from faultbridge.encode.expr import Expr, binary, const, ite
from faultbridge.encode.model import Branch, Command, Model, action_name, race
from faultbridge.encode.sharing import shared
from faultbridge.tree.formula import decimal

_OPERATORS = {"and": "&", "or": "|"}


def to_prism(model: Model) -> str:
    """The model as one module; shared subexpressions are formulas."""
    roots = list(model.labels.values())
    for command in model.commands:
        roots += [command.guard, *([command.rate] if command.rate else [])]
        for branch in command.branches:
            roots += [branch.probability, *branch.updates.values()]
    lines = [model.kind, "", *(f"const double {name};" for name in model.parameters)]
    written: dict[Expr, str] = {}
    for number, node in enumerate(shared(roots)):
        lines.append(f"formula tmp{number} = {_expr(node, written)};")
        written[node] = f"tmp{number}"
    lines += ["", "module system_"]
    for variable in model.variables:
        type_ = "[{}..{}]".format(*variable.bounds) if variable.bounds else "bool"
        lines.append(
            f"  {variable.name} : {type_} init {str(variable.initial).lower()}; {_comment(variable.note)}"
        )
    timed = race(model)
    for number, command in enumerate(model.commands):
        if command.rate is None or not timed:
            lines += ["", f"  {_comment(command.label)}", f"  {_command(number, command, written)}"]
    if timed:
        lines += ["", f"  <> {_expr(timed.guard, written)} ->"]
        for index, (label, on, branch) in enumerate(timed.branches, 1):
            outcome = _outcome(ite(on, branch.probability, const(Fraction(0))), branch, written)
            lines += [
                f"    {_comment(label)}",
                f"    {outcome}{';' if index == len(timed.branches) else ' +'}",
            ]
    lines += ["endmodule", ""]
    lines += [f'label "{name}" = {_expr(value, written)};' for name, value in model.labels.items()]
    return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    return "// " + json.dumps(text)  # in ASCII: Storm's parser stops at other bytes


def _outcome(weight: Expr, branch: Branch, written: dict[Expr, str]) -> str:
    updates = " & ".join(
        f"({name}' = {_expr(value, written)})" for name, value in branch.updates.items()
    )
    return f"{_expr(weight, written)} : {updates or 'true'}"


def _command(number: int, command: Command, written: dict[Expr, str]) -> str:
    outcomes = [
        _outcome(binary("*", command.rate or const(1), b.probability), b, written)
        for b in command.branches
    ]
    action = action_name(number, command) if command.rate is None else ""
    return f"[{action}] {_expr(command.guard, written)} -> {' + '.join(outcomes)};"


def _expr(node: Expr, written: dict[Expr, str]) -> str:
    if node.op == "var":
        return str(node.value)
    if node.op == "const":
        text = str(node.value).lower()
        if node.type == "real":
            text = decimal(node.value) or f"({node.value.numerator}.0 / {node.value.denominator}.0)"
            text += ".0" if text.lstrip("-").isdigit() else ""
        return f"({text})" if text.startswith("-") else text
    if node not in written:
        args = [_expr(arg, written) for arg in node.args]
        if node.op == "not":
            written[node] = f"(!{args[0]})"
        elif node.op == "ite":
            written[node] = "({} ? {} : {})".format(*args)
        elif node.op in ("min", "max", "mod", "floor"):
            written[node] = f"{node.op}({', '.join(args)})"
        else:
            written[node] = "(" + f" {_OPERATORS.get(node.op, node.op)} ".join(args) + ")"
    return written[node]
