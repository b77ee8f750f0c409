"""The exact solution, raced against bounds and simulation.

The exact solution starts alone, and wins whenever it finishes. After a second, the bounds that the
tree's shape gives are worked out, so that there is an answer. If the exact solution is still slow,
or is about to build far too many states, more lanes start: one sets the hard modules apart, and
then one narrows the bounds and one for each core simulates. This process only collects their news.
If the exact solution offers an interim result, the others stop, and that is the answer so far.
"""

import math
import time
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from faultbridge.jobs.effort import Effort
from faultbridge.runtime import memory, progress, worker
from faultbridge.runtime.errors import FaultbridgeError, InputError, LimitError
from faultbridge.runtime.fork import is_worker
from faultbridge.runtime.lanes import Lanes
from faultbridge.runtime.messages import Message

if TYPE_CHECKING:
    from faultbridge.jobs.anytime.knowledge import Knowledge, Preparation
    from faultbridge.jobs.pipeline import Pipeline

R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

_EXACT = "the exact solution"
_FIRST_ANSWER = "the first answer"
_PREPARATION = "the preparation of the bounds"
_BOUNDS = "the refinement of the bounds"
_MOST_SIMULATIONS = 8

_SECONDS_BEFORE_FIRST_ANSWER = 1.0
_SECONDS_BETWEEN_LOOKS = 0.25
_SHARE_OF_BUDGET_FOR_WORK = 0.97  # the rest is for starting and printing
# The exact solution has the machine to itself for so long, and the preparation may take as long.
_SECONDS_OF_PATIENCE = 20.0
_SHARE_OF_BUDGET_FOR_PATIENCE = 0.3
# If it is about to build this many states, the others do not wait, and it soon gives way to them.
_HOPELESS_STATES = 1e8
_SHARE_OF_PATIENCE_IF_HOPELESS = 0.2

_MOST_MEGABYTES = 3_200  # of all lanes together, unless the user sets a limit
_SHARE_OF_MEMORY = 0.7  # of the user's limit, or of what the machine has free


class Approximation(Protocol[R_co]):
    """What a job does when it cannot wait for its exact result."""

    def quick_preparation(self) -> "Preparation":
        """The whole tree as one hard module."""

    def preparation(self) -> "Preparation | None":
        """The tree with all solved that can be, if that is better."""

    def result(self, ready: "Preparation", known: "Knowledge", notes: list[str]) -> R_co:
        """The job's result from what is known. `notes` are warnings to go with it."""

    def summary(self, ready: "Preparation", known: "Knowledge") -> str:
        """The same in a few words, for the progress display."""


def best_answer(
    exact: Callable[[], R],
    make_approximation: Callable[[], Approximation[R]],
    pipeline: "Pipeline",
    effort: Effort,
) -> R:
    """The exact result, or the best that is known when the budget is spent.

    The approximation is made only if the exact result is slow, since its code takes time to load.
    """
    if not is_worker():
        return exact()
    with Lanes() as lanes:
        lanes.start(_EXACT, exact)
        return _Race(lanes, make_approximation, pipeline, effort).run()


class _Race(Generic[R]):
    """The state of one race."""

    def __init__(
        self,
        lanes: Lanes,
        make_approximation: Callable[[], Approximation[R]],
        pipeline: "Pipeline",
        effort: Effort,
    ) -> None:
        self._lanes = lanes
        self._make_approximation = make_approximation
        self._reductions = pipeline.reductions
        self._memory_limit = pipeline.options.memory
        self._budget = effort.budget or math.inf
        self._patience = min(_SECONDS_OF_PATIENCE, _SHARE_OF_BUDGET_FOR_PATIENCE * self._budget)
        self._started = time.monotonic()
        self._deadline = self._started + _SHARE_OF_BUDGET_FOR_WORK * self._budget
        self._last_look = self._started
        self._start_of: dict[Hashable, float] = {_EXACT: self._started}
        self._is_hopeless = False
        self._known: Knowledge | None = None
        self._ready: Preparation | None = None
        self._interim: R | None = None  # the last that the exact solution has offered
        self._has_news = False
        self._step = ""
        self._summary = ""
        self._errors: dict[Hashable, FaultbridgeError] = {}

    @cached_property
    def _approximation(self) -> Approximation[R]:
        return self._make_approximation()

    def run(self) -> R:
        """Collect the news until there is nothing more to wait for."""
        while True:
            if (exact := self._collect_news()) is not None:
                return exact
            if self._interim is not None:
                return self._exact_or_interim()
            self._start_what_is_due()
            if self._ready and self._is_over():
                return self._result()
            if not self._lanes.names:
                raise next(iter(self._errors.values()))
            if time.monotonic() - self._last_look > _SECONDS_BETWEEN_LOOKS:
                self._look_around()
            self._report()

    def _exact_or_interim(self) -> R:
        """Wait for the exact solution, which now runs alone, until it ends or the budget does."""
        while self._lanes.names and time.monotonic() <= self._deadline:
            if (exact := self._collect_news()) is not None:
                return exact
            self._report()
        assert self._interim is not None
        return self._interim

    def _collect_news(self) -> R | None:
        """Take in what the lanes have sent, and return the exact result if that has come."""
        for lane, message in self._lanes.news():
            if lane == _EXACT and message.kind == "result":
                exact: R = message.content
                return exact
            self._take(lane, message)
        return None

    def _take(self, lane: Hashable, message: Message) -> None:
        if message.kind == "error":
            self._take_error(lane, message.content)
        elif message.kind == "forecast":
            self._is_hopeless |= lane == _EXACT and message.content > _HOPELESS_STATES
        elif lane == _EXACT:
            self._take_interim(message.content)
        elif message.content is not None and self._known is not None:
            self._has_news = True
            self._take_news(lane, message.content, self._known)

    def _take_interim(self, result: R) -> None:
        self._interim = result
        self._summary = ""
        progress.offer(result)
        for lane in [name for name in self._lanes.names if name != _EXACT]:
            self._lanes.stop(lane)

    def _take_error(self, lane: Hashable, error: FaultbridgeError) -> None:
        """Only a limit that the exact solution hits within a budget lets the others go on."""
        is_excused = isinstance(error, LimitError) and self._budget < math.inf
        if isinstance(error, InputError) or (lane == _EXACT and not is_excused):
            raise error
        self._errors[lane] = error

    def _take_news(self, lane: Hashable, news: Any, known: "Knowledge") -> None:
        if lane in (_FIRST_ANSWER, _PREPARATION):
            self._ready = news
            for name, subject in news.subjects.items():
                known.add_bounds(name, subject.first_bounds)
        elif lane == _BOUNDS:
            known.add_bounds(news.subject, news.bounds)
        else:
            known.add_batches(news.subject, news.measure, lane, news.batch)

    def _start_what_is_due(self) -> None:
        """Each lane follows the one before, once that has ended or has had its time."""
        if _FIRST_ANSWER not in self._start_of:
            if self._has_had(_EXACT, min(_SECONDS_BEFORE_FIRST_ANSWER, self._patience / 2)):
                self._start_first_answer()
        elif self._ready is None:
            return
        elif _PREPARATION not in self._start_of:
            if self._is_hopeless or self._has_had(_EXACT, self._patience):
                self._start(_PREPARATION, self._approximation.preparation)
        elif _BOUNDS not in self._start_of and self._has_had(_PREPARATION, self._patience):
            self._lanes.stop(_PREPARATION)
            self._start_refinement(self._ready)
        if self._ready and _BOUNDS in self._start_of:
            self._start_simulations(self._ready)

    def _has_had(self, lane: Hashable, seconds: float) -> bool:
        """Whether a lane has ended, or has run for so long."""
        return lane not in self._lanes.names or time.monotonic() - self._start_of[lane] > seconds

    def _start(self, lane: Hashable, job: Callable[[], object]) -> None:
        self._start_of[lane] = time.monotonic()
        self._lanes.start(lane, job)

    def _start_first_answer(self) -> None:
        from faultbridge.jobs.anytime.knowledge import Knowledge

        self._known = Knowledge()
        self._start(_FIRST_ANSWER, self._approximation.quick_preparation)

    def _start_refinement(self, ready: "Preparation") -> None:
        from faultbridge.jobs.anytime.side_work import refine

        self._start(_BOUNDS, partial(refine, ready.subjects, self._reductions, self._deadline))

    def _start_simulations(self, ready: "Preparation") -> None:
        """One for each core, the last once a core is free for it. Without a budget none is used."""
        from faultbridge.jobs.anytime.side_work import simulate

        count = min(worker.available_cores(), _MOST_SIMULATIONS) if self._budget < math.inf else 0
        for seed in range(count):
            lane = f"simulation {seed + 1}"
            if lane not in self._start_of and (seed == 0 or len(self._lanes.names) < count):
                self._start(lane, partial(simulate, ready.subjects, seed, count))

    def _is_over(self) -> bool:
        return self._is_answered() or not self._lanes.names or time.monotonic() > self._deadline

    def _is_answered(self) -> bool:
        assert self._ready and self._known
        subjects = self._ready.subjects.items()
        return not any(each.question.still_open(self._known.bounds[n]) for n, each in subjects)

    def _result(self, is_final: bool = True) -> R:
        assert self._ready and self._known
        notes = [f"{lane} was given up: {error}" for lane, error in self._errors.items()]
        if self._is_answered():
            notes = []
        elif not is_final:
            notes.append("this is the best answer so far, and not the exact one")
        elif time.monotonic() > self._deadline:
            notes.append(f"the budget of {self._budget:g} s is spent, so the answer is not exact")
        else:
            notes.append(f"no exact answer fits into the budget of {self._budget:g} s")
        return self._approximation.result(self._ready, self._known, notes)

    def _look_around(self) -> None:
        """Hand over the best answer so far, and end what is in vain or takes too much memory."""
        self._last_look = time.monotonic()
        if self._ready and self._known and self._has_news:
            self._has_news = False
            self._summary = f"; so far {self._approximation.summary(self._ready, self._known)}"
            progress.offer(self._result(is_final=False))
        if self._known is not None:
            self._keep_within_memory()
        is_in_vain = self._is_hopeless and self._ready and self._may_give_up_exact()
        if is_in_vain and self._has_had(_EXACT, _SHARE_OF_PATIENCE_IF_HOPELESS * self._patience):
            self._lanes.stop(_EXACT)

    def _may_give_up_exact(self) -> bool:
        """Under a limit on memory, or without a budget, it runs until it ends or hits a limit."""
        return self._budget < math.inf and self._memory_limit is None

    def _keep_within_memory(self) -> None:
        used = self._lanes.megabytes()
        allowed = self._allowed_megabytes(sum(used.values()))
        candidates = [lane for lane in used if lane != _EXACT or self._may_give_up_exact()]
        if sum(used.values()) > allowed and candidates:
            largest = max(candidates, key=used.__getitem__)
            self._lanes.stop(largest)
            problem = f"it took {used[largest]:,.0f} MB, and only {allowed:,.0f} MB may be used"
            self._errors[largest] = LimitError(problem)

    def _allowed_megabytes(self, in_use: float) -> float:
        if self._memory_limit is not None:
            return _SHARE_OF_MEMORY * self._memory_limit
        on_machine = [_SHARE_OF_MEMORY * (pool.free + in_use) for pool in memory.memory_pools()]
        return min([_MOST_MEGABYTES, *on_machine])

    def _report(self) -> None:
        step = (self._lanes.step_of(_EXACT) or "narrowing the bounds") + self._summary
        if step != self._step and step != "starting":
            self._step = step
            progress.report(step)
