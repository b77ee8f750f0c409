"""The orders in which the shared causes can fail while the module may still work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faultbridge.measures.arithmetic import SINGLE_OUTPUT, WORKS
from faultbridge.measures.block import Block
from faultbridge.measures.conditioning.members import CAUSES, Members
from faultbridge.measures.conditioning.stage import Edges, Stage, stage_of, step_between
from faultbridge.measures.grid import Floats
from faultbridge.measures.part import Part
from faultbridge.measures.structure_function import StructureFunction
from faultbridge.measures.vote import RowsOfInput


@dataclass(frozen=True, eq=False)
class ConditionalTop:
    """The module's static top. Each of its `inputs` is a member's number, or an uncoupled block.

    `pattern_counts` says how many patterns each member has.
    """

    function: StructureFunction
    inputs: Sequence[int | Block]
    pattern_counts: Sequence[int]

    @cached_property
    def uncoupled(self) -> list[Block]:
        """The blocks on which no cause acts, each once."""
        blocks = [each for each in self.inputs if not isinstance(each, int)]
        return list({id(block): block for block in blocks}.values())

    def rows(self, of_members: Floats, of_block: Callable[[Block], Floats]) -> RowsOfInput:
        """The rows of each input. `of_members` is indexed [member, pattern, column]."""

        def rows_of(number: int) -> Floats:
            member = self.inputs[number]
            if isinstance(member, int):
                return of_members[member, : self.pattern_counts[member]]
            return of_block(member)

        return rows_of


@dataclass(frozen=True, eq=False)
class Histories:
    """The stages in which the module may work, by their failed causes, earlier stages first.

    `steps_to` has for each stage the steps that lead to it, by the stage before. Any other set of
    causes is fatal, whatever the parts do. `fatal_causes` fails when the causes come to such a set.
    """

    stages: Mapping[int, Stage]
    steps_to: Mapping[int, Mapping[int, Edges]]
    fatal_causes: Part

    def is_first(self, failed: int) -> bool:
        """Whether these causes can be the ones that have failed at time 0."""
        return bool(self.stages[failed].initial.min() >= 0)

    def work(self, points: int) -> float:
        """About how many figures one time takes, with this many points for each cause's time."""
        stretches: dict[int, float] = dict.fromkeys(self.stages, 1.0)
        work = 0.0
        for failed, stage in reversed(list(self.stages.items())):
            figures = stretches[failed] * stage.size * stage.members.pattern_count
            is_solved_backwards = self.steps_to[failed] or stage.has_choices
            work += figures * points if is_solved_backwards else figures
            for earlier in self.steps_to[failed]:
                stretches[earlier] += stretches[failed] * points
        return work


def histories_of(members: Members, causes: Part, top: ConditionalTop) -> Histories:
    """The histories of these members. The first of them is the chain of the `causes`."""
    of_causes = members.member == CAUSES
    all_sets = np.unique(members.failed_causes[of_causes & members.timed]).tolist()
    stages: dict[int, Stage] = {}
    steps_to: dict[int, dict[int, Edges]] = {}
    for failed in sorted(all_sets, key=int.bit_count):
        is_inside = members.nodes_while(failed)
        entering = members.source[is_inside[members.target] & of_causes[members.source]]
        before = set(members.failed_causes[entering[members.timed[entering]]].tolist())
        earlier = [stages[other] for other in stages if other in before]
        if not earlier and not is_inside[members.initial[CAUSES]]:
            continue
        stage = stage_of(members, failed)
        if _may_work(stage, top):
            stages[failed] = stage
            steps_to[failed] = {each.failed: step_between(each, stage) for each in earlier}
    is_fatal = members.timed & ~np.isin(members.failed_causes, list(stages))
    return Histories(stages, steps_to, _failing_in(causes, is_fatal[of_causes]))


def _may_work(stage: Stage, top: ConditionalTop) -> bool:
    can_show = (stage.sums_by_member @ stage.shows_pattern.astype(float))[:, :, None]
    rows = top.rows(can_show, lambda block: np.ones((len(block.patterns), 1)))
    return bool(top.function.possible(rows, width=1)[WORKS, 0])


def _failing_in(causes: Part, is_fatal: np.ndarray) -> Part:
    """The causes as a part with one output, which fails for good in these nodes."""
    chain = causes.chain.stopped_in(is_fatal)
    chain = replace(chain, pattern=is_fatal.astype(np.intp), pattern_count=len(SINGLE_OUTPUT))
    return Part(SINGLE_OUTPUT, causes.states, chain, mttf={}, accuracy=causes.accuracy)
