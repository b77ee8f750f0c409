"""Whether a strategy's rules treat interchangeable copies alike."""

from faultbridge.tree.semantics.claim_rules import ClaimRule, RulesByGate
from faultbridge.tree.semantics.symmetry import Copy, Interchangeable


def treats_alike(rules: RulesByGate, group: Interchangeable) -> bool:
    """Whether the copies have the same rules, and only a copy's own rules name its nodes."""
    copy_of = {name: copy for copy in group.copies for name in copy.nodes}
    for gate, own_rules in rules.items():
        named = [name for rule in own_rules for name in (*rule.nodes, rule.spare)]
        if any(copy_of[name] is not copy_of.get(gate) for name in named if name in copy_of):
            return False
    first = group.copies[0]
    of_first = _rules_in_terms_of(first, first, rules)
    return all(_rules_in_terms_of(first, copy, rules) == of_first for copy in group.copies)


def _rules_in_terms_of(first: Copy, copy: Copy, rules: RulesByGate) -> list[list[ClaimRule] | None]:
    new_name = dict(zip(copy.nodes, first.nodes))
    return [
        [rule.renamed(new_name) for rule in rules[name]] if name in rules else None
        for name in copy.nodes
    ]
