"""The commands of a system's Markov automaton: one for each failure, follow-up round and claim."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Literal

from faultbridge.encode.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    any_of,
    binary,
    conjuncts,
    const,
    equals,
    ite,
    total,
)
from faultbridge.encode.model import Branch, Command, Model
from faultbridge.encode.tree.canonical import Canonical
from faultbridge.encode.tree.layout import Layout, Reductions, View
from faultbridge.encode.tree.round import Round, blocked
from faultbridge.runtime.errors import InputError, LimitError, quoted
from faultbridge.tree.model import FORWARDING, Event, Gate, Kind
from faultbridge.tree.semantics.chance import Draw, outcomes
from faultbridge.tree.semantics.system import System

_MOST_OUTCOMES = 1024
_LARGEST_GUARD = 500
_ONE = const(Fraction(1))

Play = Callable[[Round, Draw], None]


@dataclass(frozen=True)
class Effect:
    """What one branch of a command does, as conditions on the state before it.

    `failing`: the basic events that fail in this round. `claims`: the (gate, spare) pairs that take effect.
    Where `occurs` is false the round would break a restriction, and the branch is a self-loop that means nothing.
    """

    failing: Mapping[str, Expr] = field(default_factory=dict)
    claims: Mapping[tuple[str, str], Expr] = field(default_factory=dict)
    occurs: Expr = TRUE


@dataclass(frozen=True)
class Step:
    """What a command stands for, with an effect for each of its branches.

    Timed: a spontaneous "failure" of the event `name`, or a "phase" of it that is not the last; with canonical
    states also "fatal", for failures that end the run at once.
    Instantaneous: the "draw" of a prob= event; the "start" round of those drawn; a "follow-up" round of pending
    dependents; under dft one "dependent"; the "decision" of the gate `name` for `spare`, or with None to decline.
    """

    kind: Literal[
        "failure", "phase", "fatal", "draw", "start", "follow-up", "dependent", "decision"
    ]
    name: str = ""
    effects: tuple[Effect, ...] = ()
    spare: str | None = None


@dataclass(frozen=True)
class Encoding:
    """A model, with the step of each command. `failed` tells for each node with an output whether it has failed.

    `phases` counts the phases that Erlang events have passed. `parameters` maps the tree's to the model's.
    """

    model: Model
    steps: tuple[Step, ...]
    failed: Mapping[str, Expr]
    phases: Expr
    machines: tuple[Expr, ...]
    parameters: Mapping[str, str]


def encode(
    system: System, claims: Literal["given", "free"] = "given", reductions: Reductions | None = None
) -> Encoding:
    """The Markov automaton of a system, with the label "failed" where all its outputs have.

    "given" claims are those of the system's machines, or of the fixed order; "free" ones are choices.
    The model has a command for each event and each pair of spare gate and spare, each linear in the tree.
    """
    for event in system.events:
        if event.distribution:
            raise InputError(
                f"{quoted(event.name)} has a {event.distribution.name} lifetime, which a Markov model cannot hold; "
                "it is supported where only static gates lie above it and the tree is split into parts",
                event.place,
            )
    layout = Layout(system, claims == "free", reductions or Reductions())
    if layout.free:
        layout.structure.check_claims_are_free()
    return _Encoder(layout).encoding()


class _Encoder:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.system = layout, layout.system
        self.state = View(layout, dict(layout.state))
        # No command is enabled once the run has ended, so none starts with a critical node failed.
        self.critical = layout.structure.critical if layout.reductions.canonical else {}
        self.running = View(
            layout, layout.state | {("failed", name): FALSE for name in self.critical}
        )
        self.canonical = Canonical(self.running) if layout.reductions.canonical else None
        self.fatal: list[
            tuple[Expr, Expr]
        ] = []  # the guard and the rate of each failure that ends the run
        self.commands: list[Command] = []
        self.steps: list[Step] = []

    def encoding(self) -> Encoding:
        layout, state = self.layout, self.state
        # Each kind of command is enabled only while none of the kinds before it is.
        ready = self._start() & ~state.ended()
        for add in (self._decisions, self._follow_up, self._dependents):
            ready &= ~add(ready)
        for event in self.system.events:
            self._failure(event, ready)
        self._fatal_failures(ready)
        variables = tuple(layout.variables.values())
        model = Model(
            "ma",
            variables,
            tuple(self.commands),
            {"failed": state.ended()},
            (*layout.parameters.values(),),
        )
        failed = {name: value for (key, name), value in layout.state.items() if key == "failed"}
        phases = const(0)
        for event in self.system.events:
            phases = binary("+", phases, state.number("count", event.name))
        machines = tuple(
            state.number("machine", str(n)) for n in range(len(self.system.machines or ()))
        )
        return Encoding(model, tuple(self.steps), failed, phases, machines, layout.parameters)

    def _add(
        self,
        step: Step,
        label: str,
        guard: Expr,
        branches: Iterable[Branch],
        rate: Expr | None = None,
    ) -> None:
        if guard is not FALSE:
            self.commands.append(Command(label, guard, tuple(branches), rate))
            self.steps.append(step)

    def _updates(self, view: View, occurs: Expr = TRUE) -> dict[str, Expr]:
        if self.canonical:
            view = self.canonical.apply(view)
        old, known, variables = self.layout.state, self.running.values, self.layout.variables
        changed = {
            key: new
            for key, new in view.values.items()
            if new is not old[key] and new is not known[key]
        }
        return {variables[key].name: ite(occurs, new, old[key]) for key, new in changed.items()}

    def _rounds(self, label: str, before: View, play: Play) -> list[tuple[Expr, Round]]:
        """The round for each way in which the lots of its pdeps can fall, with that way's probability."""

        def run(draw: Draw) -> Round:
            play(result := Round(before), draw)
            return result

        found = list(islice(outcomes(run), _MOST_OUTCOMES + 1))
        if len(found) > _MOST_OUTCOMES:
            raise LimitError(
                f"the pdeps in the round {quoted(label)} have more than {_MOST_OUTCOMES} outcomes"
            )
        weighted = []
        for lots, result in found:
            probability = _ONE
            for name, fires in lots.items():
                chance = self.layout.number(pdep := self.system.gate(name), "value", pdep.value)
                probability = binary(
                    "*", probability, chance if fires else binary("-", _ONE, chance)
                )
            if probability is not const(Fraction(0)):
                weighted.append((probability, result))
        return weighted

    def _add_round(
        self,
        step: Step,
        label: str,
        guard: Expr,
        before: View,
        play: Play,
        rate: Expr | None = None,
    ) -> None:
        """A timed round does not occur if it breaks a restriction. Where no guard can say so, it stays put."""
        rounds = self._rounds(label, before, play)
        allowed = [TRUE if rate is None else ~result.broken() for _, result in rounds]
        if len(set(allowed)) == 1 and allowed[0].size <= _LARGEST_GUARD:
            guard, allowed = guard & allowed[0], [TRUE] * len(rounds)
            ends = rounds[0][1].now.ended()
            # Telling the two cases apart in the guard spares every update the question whether the run has ended.
            if (
                self.critical
                and step.kind != "start"
                and len(rounds) == 1
                and ends.size <= _LARGEST_GUARD
            ):
                if rate is None:
                    self._add(
                        replace(step, effects=(Effect(),)), label, guard & ends, [Branch(self._end)]
                    )
                else:
                    self.fatal.append((guard & ends, rate))
                if ends is TRUE:
                    return
                guard &= ~ends
                rounds = self._rounds(label, View(self.layout, before.values, self.critical), play)
        effects = tuple(
            Effect(r.failing, r.claims, occurs) for (_, r), occurs in zip(rounds, allowed)
        )
        branches = [
            Branch(self._updates(r.now, occurs), p) for (p, r), occurs in zip(rounds, allowed)
        ]
        self._add(replace(step, effects=effects), label, guard, branches, rate)

    @cached_property
    def _end(self) -> dict[str, Expr]:
        """The updates that lead to the one state in which the run has ended."""
        return self._updates(
            View(self.layout, self.layout.state | {("failed", self.system.outputs[0]): TRUE})
        )

    def _fatal_failures(self, ready: Expr) -> None:
        known = conjuncts(ready)
        terms = [
            (all_of(t for t in conjuncts(guard) if t not in known), rate)
            for guard, rate in self.fatal
        ]
        if terms := [(when, rate) for when, rate in terms if when is not FALSE]:
            guard = ready & any_of(when for when, _ in terms)
            rate = total(ite(when, rate, const(Fraction(0))) for when, rate in terms)
            self._add(
                Step("fatal", effects=(Effect(),)),
                "a failure ends the run",
                guard,
                [Branch(self._end)],
                rate,
            )

    def _failure_of(self, name: str) -> tuple[View, Play]:
        before = self.running.copy()
        before.set("failed", name, FALSE)
        return before, lambda result, draw: result.fail({name: TRUE}, draw)

    def _start(self) -> Expr:
        """Draw the prob= events one by one and run the first round; return when that is over."""
        layout = self.layout
        if ("stage", "") not in layout.variables:
            return TRUE
        stage, counter = layout.state["stage", ""], layout.variables["stage", ""].name
        for number, event in enumerate(layout.drawn_events):
            chance, advance = layout.number(event, "prob", event.prob), {counter: const(number + 1)}
            fails = Branch(advance | {layout.variables["failed", event.name].name: TRUE}, chance)
            branches = [fails, Branch(advance, binary("-", _ONE, chance))][
                : 1 if chance is _ONE else 2
            ]
            step = Step("draw", event.name, (Effect(),) * len(branches))
            self._add(step, f"draw {event.name}", equals(stage, number), branches)
        last = len(layout.drawn_events)
        before = View(
            layout, {key: const(variable.initial) for key, variable in layout.variables.items()}
        )
        before.set("stage", "", const(last + 1))
        first = {e.name: TRUE for e in self.system.events if e.prob}
        first |= {e.name: self.state.failed(e.name) for e in layout.drawn_events}
        self._add_round(
            Step("start"), "start", equals(stage, last), before, lambda r, draw: r.fail(first, draw)
        )
        return equals(stage, last + 1)

    def _decisions(self, ready: Expr) -> Expr:
        """Gates decide one after the other, children first; return when one has to."""
        state, structure = self.state, self.layout.structure
        dominated = self.layout.reductions.dominated
        waiting = FALSE
        for gate in self.layout.choosing:
            turn = all_of([ready, ~waiting, state.has_lost(gate)])
            offered: dict[object, Expr] = {}
            for position, spare in enumerate(gate.children[1:], 1):
                kind = structure.kind_of_spare(spare) if dominated else spare
                self._decision(
                    gate, position, all_of([turn, state.is_free(spare), ~offered.get(kind, FALSE)])
                )
                offered[kind] = offered.get(kind, FALSE) | state.is_free(spare)
            if dominated and structure.never_declines(gate):
                turn &= ~any_of(offered.values())
            self._decision(gate, None, turn)
            waiting |= state.has_lost(gate)
        return waiting

    def _decision(self, gate: Gate, position: int | None, guard: Expr) -> None:
        spare = None if position is None else gate.children[position]
        label = f"{gate.name} declines" if spare is None else f"{gate.name} claims {spare}"
        step = Step("decision", gate.name, spare=spare)
        self._add_round(
            step, label, guard, self.running, lambda result, _: result.decide(gate, position)
        )

    def _pending(self, name: str) -> Expr:
        fired = any_of(
            self.state.fired(d) for d in self.system.dependencies_on(name) if d.kind in FORWARDING
        )
        return fired & ~self.state.failed(name)

    def _is_dynamic(self, restriction: str) -> bool:
        return any(
            child in self.layout.structure.above_dynamic
            for child in self.system.nodes[restriction].children
        )

    def _follow_up(self, ready: Expr) -> Expr:
        """The round of the dependents whose trigger failed in step 3; return when there are some."""
        state, late = self.state, self.layout.structure.late
        lots = [
            state.failed(d.children[0]) & ~state.flag("drawn", d.name)
            for d in late
            if d.kind is Kind.PDEP
        ]
        # A restriction on a dynamic gate can also lift in step 3.
        lifted = [
            n
            for n in self.layout.dependents
            if any(map(self._is_dynamic, self.system.restrictions_on(n)))
        ]
        names = dict.fromkeys([*(name for d in late for name in d.children[1:]), *lifted])
        names = {name: None for name in names if name not in self.layout.ordered}
        due = any_of([*lots, *(self._pending(name) & ~blocked(state, name) for name in names)])
        if due is not FALSE:
            step = Step("follow-up")
            self._add_round(
                step,
                "dependents follow",
                ready & due,
                self.running,
                lambda r, draw: r.fail({}, draw, late),
            )
        return due

    def _dependents(self, ready: Expr) -> Expr:
        """Under dft, any pending dependent may be next; return when one may."""
        due = []
        for name in self.layout.ordered:
            before, play = self._failure_of(name)
            play(trial := Round(before), lambda _: False)
            due.append(self._pending(name) & ~trial.broken())
            self._add_round(
                Step("dependent", name), f"{name} follows", ready & due[-1], before, play
            )
        return any_of(due)

    def _failure(self, event: Event, ready: Expr) -> None:
        if not event.rate:
            return
        state, name, number = self.state, event.name, self.layout.number
        rate, active = number(event, "rate", event.rate), state.is_active(name)
        guard = all_of([~state.failed(name), TRUE if event.dorm else active, ready])
        if event.dorm:
            rate = ite(active, rate, binary("*", rate, number(event, "dorm", event.dorm)))
        for rdep in self.system.dependencies_on(name):
            if rdep.kind is Kind.RDEP and rdep.value:
                rate = binary(
                    "*", rate, ite(state.fired(rdep), number(rdep, "value", rdep.value), _ONE)
                )
            elif rdep.kind is Kind.RDEP:
                guard &= ~state.fired(rdep)
        if event.phases > 1:
            count = state.number("count", name)
            last = equals(count, event.phases - 1)
            advance = Branch(
                {self.layout.variables["count", name].name: binary("+", count, const(1))}
            )
            self._add(
                Step("phase", name, (Effect(),)), f"{name} ages", guard & ~last, [advance], rate
            )
            guard &= last
        self._add_round(
            Step("failure", name), f"{name} fails", guard, *self._failure_of(name), rate
        )
