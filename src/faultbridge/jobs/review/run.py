"""All that a review board is shown about a tree and its strategy."""

import hashlib
import math
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np

from faultbridge.jobs.analyze import analyze_tree
from faultbridge.jobs.any_model import TREE, kind_of
from faultbridge.jobs.options import Options
from faultbridge.jobs.pipeline import Pipeline, load_tree
from faultbridge.jobs.results import Range, json_number
from faultbridge.jobs.review.machine_groups import MachineGroup, machine_groups
from faultbridge.jobs.review.subsystems import Subsystem, subsystems_of
from faultbridge.jobs.running import in_worker
from faultbridge.jobs.synthesize import SynthesisResult, synthesize_tree
from faultbridge.measures.importance import Importance, importance
from faultbridge.measures.lifetime import Lifetime
from faultbridge.recovery.automaton import Strategy
from faultbridge.recovery.file import parse_strategy, strategy_text
from faultbridge.runtime import progress
from faultbridge.runtime.errors import InputError, LimitError, Place
from faultbridge.runtime.files import PathLike, Source, read_source
from faultbridge.synthesis.by_parts import bounding_lifetime
from faultbridge.tree.model import FaultTree

_STEPS = 50
_PACKAGES = ("faultbridge", "stormpy", "oxidd", "python-sat", "numpy", "scipy", "pygraphviz")


@dataclass(frozen=True)
class Origin:
    """A file's name without its folder, and the SHA-256 of its bytes."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Curves:
    """The unreliability at `times`: as reviewed, in fixed order, and the least that any strategy has at each time."""

    times: tuple[float, ...]
    reviewed: tuple[Range, ...]
    fixed_order: tuple[Range, ...]
    bound: tuple[float, ...] | None


@dataclass(frozen=True)
class Details:
    """What the page shows beyond the headline figures. `analysed_events` are in one of the `subsystems`."""

    tree: FaultTree
    model: Origin
    strategy_file: Origin | None
    strategy_sha256: str | None
    options: Options
    versions: Mapping[str, str]
    failure_probability: Range
    failure_probability_fixed_order: Range
    fault_tolerance: float
    given: bool
    curves: Curves
    machines: tuple[MachineGroup, ...]
    importance: Importance
    subsystems: tuple[Subsystem, ...]
    analysed_events: int
    effects_in_fixed_order: bool
    warnings: tuple[str, ...]

    @property
    def whole_effects(self) -> bool:
        """Whether the effects are those of the whole tree."""
        return [subsystem.nodes for subsystem in self.subsystems] == [(self.tree.top,)]


@dataclass(frozen=True)
class Review:
    """`mttf` is that under `strategy`, or in fixed order if that is None. Least and greatest differ under `dft` only.

    Where no strategy can be synthesized there is no `mttf_upper_bound`, and no `verdict` on how close it is.
    """

    strategy: Strategy | None
    mttf: Range
    mttf_fixed_order: Range
    mttf_upper_bound: float | None
    verdict: str | None
    warnings: tuple[str, ...]
    _details: Details = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """As `report --json` prints it."""
        details, curves, weights = self._details, self._details.curves, self._details.importance
        points = zip(
            curves.times,
            curves.reviewed,
            curves.fixed_order,
            curves.bound or [None] * len(curves.times),
        )
        return {
            "model": dict(vars(details.model)),
            "strategy_sha256": details.strategy_sha256,
            "mttf": self.mttf.to_json(),
            "mttf_fixed_order": self.mttf_fixed_order.to_json(),
            "mttf_upper_bound": None
            if self.mttf_upper_bound is None
            else json_number(self.mttf_upper_bound),
            "verdict": self.verdict,
            "failure_probability": details.failure_probability.to_json(),
            "fault_tolerance": json_number(details.fault_tolerance),
            "unreliability": [
                {
                    "time": time,
                    **own.to_json(),
                    "fixed_order": fixed.to_json(),
                    "lower_bound": bound,
                }
                for time, own, fixed, bound in points
            ],
            "importance": {
                "measure": weights.measure,
                "events": [
                    {"event": name, "gain": json_number(gain)} for name, gain in weights.gains
                ],
                "skipped": list(weights.skipped),
            },
            "subsystems": [
                {"nodes": list(s.nodes), "states": s.effects.states} for s in details.subsystems
            ],
            "effects_in_fixed_order": details.effects_in_fixed_order,
            "versions": dict(details.versions),
            "warnings": list(self.warnings),
        }


def review(
    model: PathLike, *, strategy: Strategy | PathLike | None = None, options: Options | None = None
) -> Review:
    """The data of the report: `strategy`, or else a synthesized one, against the fixed order and the upper bound.

    Under the `dft` semantics there is only the fixed order. The cost is that of a few syntheses.

    >>> review("models/cold_spare.dft").mttf
    Range(min=2.0, max=2.0)
    """
    chosen = options or Options()
    return in_worker(chosen, review_job(model, strategy, chosen))


def review_job(
    model: PathLike, strategy: Strategy | PathLike | None, options: Options
) -> Callable[[], Review]:
    """Read the files, and return what is to be done within the worker."""
    source = read_source(model)
    if (kind := kind_of(source)) != TREE:
        raise InputError(
            f"a report needs {TREE}, and this is {kind}; effects and fmea take it",
            Place(source.name),
        )
    if strategy is None or isinstance(strategy, Strategy):
        return lambda: _review(source, options, strategy, None)
    file = read_source(strategy)
    machines = parse_strategy(file)
    return lambda: _review(source, options, machines, _origin(file))


def _review(
    source: Source, options: Options, given: Strategy | None, file: Origin | None
) -> Review:
    tree = load_tree(source, options)
    pipeline = Pipeline(tree, options)
    pipeline.check(given)
    parts, warnings = pipeline.part_solver, list(tree.warnings)

    def lifetime(strategy: Strategy | None) -> Lifetime:
        return pipeline.run(strategy, keep_events=True)

    fixed = lifetime(None)
    best = _synthesized(tree, options, given is not None, warnings)
    strategy = given or (best.strategy if best else None)
    own = fixed if strategy is None else lifetime(strategy)
    mttf = Range(own.mttf(), own.mttf())
    mttf_fixed = mttf if own is fixed else Range(fixed.mttf(), fixed.mttf())
    if not own.is_determined:
        analysis = analyze_tree(tree, options)
        mttf = mttf_fixed = analysis.mttf
        warnings += analysis.warnings
    ever, bound, verdict = _failure_probability(own), None, None
    if best:
        bound = max(
            best.mttf_upper_bound, mttf.max
        )  # the last digits must not put the two out of order
        verdict = replace(
            best, mttf=mttf.max, mttf_upper_bound=bound, failure_probability=ever.min
        ).verdict

    curves = _curves(own, fixed, bounding_lifetime(fixed, parts) if best else None, warnings)
    weights = importance(tree, own, parts)
    if weights.skipped:
        warnings.append(
            f"{len(weights.skipped):,} events are left out of the ranking, which would take too long"
        )
    subsystems, analysed = subsystems_of(pipeline.check(strategy))
    # One machine that watches the whole tree ties all of it together, where the fixed order does not.
    if in_fixed_order := strategy is not None and not subsystems:
        subsystems, analysed = subsystems_of(pipeline.check())
    warnings += [
        w for subsystem in subsystems for w in subsystem.effects.warnings + subsystem.fmea.warnings
    ]
    origin, said = _origin(source), tuple(dict.fromkeys(warnings))
    details = Details(
        tree=tree,
        model=origin,
        strategy_file=file,
        strategy_sha256=hashlib.sha256(strategy_text(strategy).encode()).hexdigest()
        if strategy
        else None,
        options=options,
        versions={name: version(name) for name in _PACKAGES}
        | {"Python": platform.python_version()},
        failure_probability=ever,
        failure_probability_fixed_order=_failure_probability(fixed),
        fault_tolerance=own.fault_tolerance(),
        given=given is not None,
        curves=curves,
        machines=machine_groups(strategy, best) if strategy else (),
        importance=weights,
        subsystems=subsystems,
        analysed_events=analysed,
        effects_in_fixed_order=in_fixed_order,
        warnings=tuple(warning.replace(source.name, origin.name) for warning in said),
    )
    return Review(strategy, mttf, mttf_fixed, bound, verdict, said, details)


def _origin(source: Source) -> Origin:
    return Origin(PurePath(source.name).name, hashlib.sha256(source.data).hexdigest())


def _failure_probability(lifetime: Lifetime) -> Range:
    return Range(
        *sorted((lifetime.failure_probability("max"), lifetime.failure_probability("min")))
    )


def _synthesized(
    tree: FaultTree, options: Options, given: bool, warnings: list[str]
) -> SynthesisResult | None:
    """A tree that synthesis refuses can still be analysed, and so can a given strategy without a bound."""
    if options.semantics != "nddft":
        return None
    try:
        best = synthesize_tree(tree, options)
    except (InputError, LimitError) as error:
        warnings.append(
            f"{'there is no upper bound' if given else 'only the fixed order is reported'}: {error}"
        )
        return None
    warnings += best.warnings
    return best


def _curves(own: Lifetime, fixed: Lifetime, bound: Lifetime | None, warnings: list[str]) -> Curves:
    progress.report("computing the reliability curves")
    end = max(_horizon(own), _horizon(fixed)) or 1.0
    times = [float(f"{end * step / _STEPS:.12g}") for step in range(_STEPS + 1)]

    def ranges(lifetime: Lifetime) -> tuple[Range, ...]:
        least = lifetime.unreliability(times, "max")
        most = least if lifetime.is_determined else lifetime.unreliability(times, "min")
        return tuple(Range(*sorted(pair)) for pair in zip(least, most))

    reviewed, lowest = ranges(own), None
    try:
        if bound:
            lowest = tuple(
                min(value, r.min) for value, r in zip(bound.unreliability(times, "max"), reviewed)
            )
    except LimitError as error:
        warnings.append(f"the curve of the bound is left out: {error}")
    return Curves(tuple(times), reviewed, reviewed if own is fixed else ranges(fixed), lowest)


def _horizon(lifetime: Lifetime) -> float:
    """A round time by which 95 % of the runs that fail after the start have failed; 0 if none does."""
    grid = next(lifetime.grids())
    later = lifetime.curve(grid, "min", 1)
    later = later - later[0]
    if not later[-1] > 0:
        return 0.0
    time = float(grid.times[np.argmax(later >= 0.95 * later[-1])])
    decade = 10.0 ** math.floor(math.log10(time))
    return next(
        factor * decade
        for factor in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15)
        if factor * decade >= time
    )
