"""Causal chains: putting the links between causes and effects in order, and judging them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

from faultbridge.effects.fmea.propagation import Causation
from faultbridge.effects.labels import Label
from faultbridge.effects.matrix import EffectMatrix
from faultbridge.effects.relations import DEPENDENT, ENABLE, INDEPENDENT
from faultbridge.runtime.graphs import reachable


def chain_from(
    faults: Sequence[int], links: Iterable[Causation], labels: Sequence[Label]
) -> list[Causation]:
    """The links that the faults lead to, nearest first.

    The reactions to a cause come before the faults that it makes possible.
    """
    effects_of = defaultdict(list)
    for link in sorted(links, key=lambda link: (labels[link.effect].is_fault, link)):
        if link.effect not in faults:
            effects_of[link.cause].append(link.effect)
    chain = []
    for cause in reachable(faults, effects_of.__getitem__):
        chain += [Causation(cause, effect) for effect in effects_of[cause]]
    return chain


def leading_up_to(effects: Iterable[int], links: Iterable[Causation]) -> set[int]:
    """Some effects, with their causes, the causes of those, and so on."""
    causes_of = defaultdict(list)
    for link in links:
        causes_of[link.effect].append(link.cause)
    return set(reachable(effects, causes_of.__getitem__))


def is_causal(link: Causation, matrix: EffectMatrix) -> bool:
    """Whether a pair is "causally related" (section 3.2): it only ever stands in `enable`."""
    return matrix.relations_between(link.cause, link.effect) == {ENABLE}


def is_strict(chain: list[Causation], links: set[Causation], matrix: EffectMatrix) -> bool:
    """Whether a chain is one line that is never taken in another order (section 4.2).

    `links` are all that were found, of which the chain has the causal ones.
    """
    if not chain:
        return True
    return (
        _is_one_line(chain)
        and not _has_shortcut(chain, links)
        and not _has_two_in_either_order(chain, matrix)
    )


def _is_one_line(chain: list[Causation]) -> bool:
    follow_each_other = all(one.effect == following.cause for one, following in pairwise(chain))
    effects = {link.effect for link in chain}
    return follow_each_other and len(effects) == len(chain)


def _has_shortcut(chain: list[Causation], links: set[Causation]) -> bool:
    """Whether a member of the line enables another member than the next."""
    effects = {link.effect for link in chain}
    members = effects | {chain[0].cause}
    return any(link.cause in members and link.effect in effects for link in links - set(chain))


def _has_two_in_either_order(chain: list[Causation], matrix: EffectMatrix) -> bool:
    for one, other in combinations(chain, 2):
        if matrix.relations_between(one.effect, other.effect) & {INDEPENDENT, DEPENDENT}:
            return True
    return False
