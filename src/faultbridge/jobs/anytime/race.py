"""The exact solution, raced against bounds and simulation.

The exact solution starts alone, and wins whenever it finishes. If it is slow, other lanes start
beside it, at a lower priority: first one that sets the hard modules apart, and then one that
narrows the bounds and one for each core that simulates. This process only collects their news.
"""

import math
import time
from collections.abc import Callable, Hashable, Iterator
from functools import partial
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
_PREPARATION = "the preparation of the bounds"
_BOUNDS = "the refinement of the bounds"
_NICENESS_OF_BOUNDS = 4
_NICENESS_OF_SIMULATION = 9
_MOST_SIMULATIONS = 8

_SECONDS_ALONE = 1.0  # that the exact solution has before anything else starts
_SECONDS_BETWEEN_LOOKS = 0.25
_SECONDS_OF_PATIENCE = 15.0  # with a preparation, and with a hopeless exact solution
_SHARE_OF_BUDGET = 0.25  # that either of those may take at most
_SHARE_OF_BUDGET_FOR_WORK = 0.97  # the rest is for starting and printing
_HOPELESS_STATES = 1e9

_MOST_MEGABYTES = 3_200  # of all lanes together, unless the user sets a limit
_SHARE_OF_MEMORY = 0.7  # of the user's limit, or of what the machine has free


class Approximation(Protocol[R_co]):
    """What a job does when it cannot wait for its exact result."""

    @property
    def pipeline(self) -> "Pipeline":
        """The tree and its options."""

    def preparations(self) -> "Iterator[Preparation]":
        """One or more preparations, a quick one first and the best one last."""

    def result(self, ready: "Preparation", known: "Knowledge", notes: list[str]) -> R_co:
        """The job's result from what is known. `notes` are warnings to go with it."""

    def summary(self, ready: "Preparation", known: "Knowledge") -> str:
        """The same in a few words, for the progress display."""


def best_answer(exact: Callable[[], R], approximation: Approximation[R], effort: Effort) -> R:
    """The exact result, or the best that is known when the budget is spent."""
    if not is_worker():
        return exact()
    with Lanes() as lanes:
        lanes.start(_EXACT, exact)
        return _Race(lanes, approximation, effort).run()


class _Race(Generic[R]):
    """The state of one race."""

    def __init__(self, lanes: Lanes, approximation: Approximation[R], effort: Effort) -> None:
        self._lanes = lanes
        self._approximation = approximation
        self._memory_limit = approximation.pipeline.options.memory
        self._budget = effort.budget or math.inf
        self._patience = min(_SECONDS_OF_PATIENCE, _SHARE_OF_BUDGET * self._budget)
        self._started = time.monotonic()
        self._deadline = self._started + _SHARE_OF_BUDGET_FOR_WORK * self._budget
        self._last_look = self._started
        self._known: Knowledge | None = None  # once the preparation has started
        self._ready: Preparation | None = None
        self._is_refining = False
        self._has_news = False
        self._step = ""
        self._summary = ""
        self._errors: dict[Hashable, FaultbridgeError] = {}

    def run(self) -> R:
        """Collect the news until there is nothing more to wait for."""
        while True:
            for lane, message in self._lanes.news():
                if lane == _EXACT and message.kind == "result":
                    exact: R = message.content
                    return exact
                self._take(lane, message)
            self._start_what_is_due()
            if self._ready and self._is_over():
                return self._result()
            if not self._lanes.names:
                raise next(iter(self._errors.values()))
            if time.monotonic() - self._last_look > _SECONDS_BETWEEN_LOOKS:
                self._look_around()
            self._report()

    def _take(self, lane: Hashable, message: Message) -> None:
        if message.kind == "error":
            self._take_error(lane, message.content)
        elif message.kind == "provisional" and self._known is not None:
            self._has_news = True
            self._take_news(lane, message.content, self._known)

    def _take_error(self, lane: Hashable, error: FaultbridgeError) -> None:
        """Only a limit that the exact solution hits within a budget lets the others go on."""
        is_excused = isinstance(error, LimitError) and self._budget < math.inf
        if isinstance(error, InputError) or (lane == _EXACT and not is_excused):
            raise error
        self._errors[lane] = error

    def _take_news(self, lane: Hashable, news: Any, known: "Knowledge") -> None:
        if lane == _PREPARATION:
            self._ready = news
            for name, subject in news.subjects.items():
                known.add_bounds(name, subject.first_bounds)
        elif lane == _BOUNDS:
            known.add_bounds(news.subject, news.bounds)
        else:
            known.add_batches(news.subject, news.measure, lane, news.batch)

    def _start_what_is_due(self) -> None:
        elapsed = time.monotonic() - self._started
        if self._known is None:
            if elapsed > min(_SECONDS_ALONE, self._patience) or _EXACT not in self._lanes.names:
                self._start_preparation()
            return
        is_prepared = _PREPARATION not in self._lanes.names or elapsed > self._patience
        if self._ready and is_prepared and not self._is_refining:
            self._lanes.stop(_PREPARATION)
            self._start_refinement(self._ready)

    def _start_preparation(self) -> None:
        from faultbridge.jobs.anytime.knowledge import Knowledge

        def prepare() -> None:
            for preparation in self._approximation.preparations():
                progress.offer(preparation)

        self._known = Knowledge()
        self._lanes.start(_PREPARATION, prepare, _NICENESS_OF_BOUNDS)

    def _start_refinement(self, ready: "Preparation") -> None:
        from faultbridge.jobs.anytime.side_work import refine, simulate

        self._is_refining = True
        reductions = self._approximation.pipeline.reductions
        bounds = partial(refine, ready.subjects, reductions, self._deadline)
        self._lanes.start(_BOUNDS, bounds, _NICENESS_OF_BOUNDS)
        # Without a budget an estimate would never be the answer.
        count = min(worker.available_cores(), _MOST_SIMULATIONS) if self._budget < math.inf else 0
        for seed in range(count):
            simulation = partial(simulate, ready.subjects, seed, count)
            self._lanes.start(f"simulation {seed + 1}", simulation, _NICENESS_OF_SIMULATION)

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
        if self._is_hopeless():
            self._lanes.stop(_EXACT)

    def _is_hopeless(self) -> bool:
        if not self._ready or not self._may_give_up_exact():
            return False
        states = max(subject.tree.expected_states for subject in self._ready.subjects.values())
        return states > _HOPELESS_STATES and time.monotonic() - self._started > self._patience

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
