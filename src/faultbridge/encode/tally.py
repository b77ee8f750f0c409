"""A count over many conditions, from which counts that differ in a few of them are derived.

Each derived count is the whole one, less the old conditions, plus the new ones. The whole count is
one expression for all of them, so the writers give it a name and write it once.
"""

from collections.abc import Iterable, Mapping

from faultbridge.encode.expr import FALSE, TRUE, Expr, at_least, binary, const, count_true


class Tally:
    """Counts how many of the `terms` hold."""

    def __init__(self, terms: Iterable[Expr]) -> None:
        self._terms = list(terms)
        unknown = _unknown_among(self._terms)
        self._certain_count = self._terms.count(TRUE)
        self._unknown_count = len(unknown)
        self._sum_of_unknown = count_true(unknown)

    def at_least(self, k: int, replaced: Mapping[int, Expr]) -> Expr:
        """Whether `k` or more of the terms hold, once those at some positions are replaced."""
        if 2 * len(replaced) > len(self._terms):  # a difference would be the longer expression
            return at_least(k, with_replaced(self._terms, replaced))
        old = [self._terms[position] for position in replaced]
        new = list(replaced.values())
        old_unknown = _unknown_among(old)
        new_unknown = _unknown_among(new)
        kept_unknown_count = self._unknown_count - len(old_unknown)
        missing = k - (self._certain_count - old.count(TRUE) + new.count(TRUE))
        if missing <= 0 or kept_unknown_count == 0:
            return at_least(missing, new_unknown)
        if missing > kept_unknown_count + len(new_unknown):
            return FALSE
        among_kept = binary("-", self._sum_of_unknown, count_true(old_unknown))
        return binary("<=", const(missing), binary("+", among_kept, count_true(new_unknown)))


def with_replaced(terms: Iterable[Expr], replaced: Mapping[int, Expr]) -> list[Expr]:
    """The terms, with others in place of those at some positions."""
    result = list(terms)
    for position, term in replaced.items():
        result[position] = term
    return result


def _unknown_among(terms: Iterable[Expr]) -> list[Expr]:
    return [term for term in terms if term.op != "const"]
