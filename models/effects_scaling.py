"""SLIM models of any size, for measuring the effect analysis.

`python models/effects_scaling.py STATES` prints one. Five units work, fail and recover side by
side, and report to one monitor. Only the length of their recoveries grows, so a state offers about
ten transitions at every size.
"""

import sys
from itertools import combinations_with_replacement
from math import prod
from typing import NamedTuple


class PublishedRun(NamedTuple):
    """A row of the paper's table, measured on a 2.1 GHz processor with 192 GB."""

    states: int
    minutes_to_generate: int
    seconds_for_matrix: int


# Section 4.3 of Ern, Nguyen and Noll, "Characterization of Failure Effects on AADL Models" (2013).
# Their models are not public.
PUBLISHED = (
    PublishedRun(10_792, 46, 6),
    PublishedRun(21_584, 86, 14),
    PublishedRun(31_044, 206, 30),
)

_UNITS = 5
_WORKING_STATES = 4  # of one unit: two phases, each with and without an upset
_SMALLEST_UNIT = _WORKING_STATES + 2  # a recovery has at least two stages
# How far from the units' mean size their sizes may lie.
_SIZES_BELOW = 5
_SIZES_ABOVE = 7

_COMMON = """
error model Upset
  features
    ok: initial state;
    upset: error state;
end Upset;

error model implementation Upset.Impl
  events
    hit: error event occurrence poisson 0.001;
  transitions
    ok -[hit]-> upset;
    upset -[reset]-> ok;
end Upset.Impl;

device Unit
  features
    valid: out data port bool default true;
    alarm: out event port;
  properties
    ErrorModel => classifier (Upset.Impl);
    FaultEffects => ([ State => "upset"; Target => reference (valid); Effect => "false"; ]);
end Unit;

system Monitor
end Monitor;
"""

_UNIT = """
device implementation Unit.U{number}
  subcomponents
    phase: data bool default false;
    stage: data [0 .. {last}] default 0;
  states
    working: initial state;
    recovering: state;
  transitions
    working -[then phase := not phase]-> working;
    working -[alarm when not valid then phase := false]-> recovering;
    recovering -[when stage < {last} then stage := stage + 1]-> recovering;
    recovering -[then stage := 0]-> recovering;
    recovering -[reset when stage = {last} then stage := 0; valid := true]-> working;
end Unit.U{number};
"""


def unit_sizes(states: int) -> tuple[int, ...]:
    """The units' numbers of states, of similar size, whose product is nearest to `states`."""
    mean = round(states ** (1 / _UNITS))
    smallest = max(_SMALLEST_UNIT, mean - _SIZES_BELOW)
    largest = max(_SMALLEST_UNIT, mean) + _SIZES_ABOVE
    candidates = combinations_with_replacement(range(smallest, largest + 1), _UNITS)
    return min(candidates, key=lambda sizes: abs(prod(sizes) - states))


def scaling_model(states: int) -> tuple[str, int]:
    """The text of a model with about this many states, and its exact number: at least 7,776."""
    sizes = unit_sizes(states)
    units = [_unit(number, size) for number, size in enumerate(sizes)]
    return "".join([_COMMON.lstrip(), *units, "\n", _monitor()]), prod(sizes)


def _unit(number: int, size: int) -> str:
    stages = size - _WORKING_STATES
    return _UNIT.format(number=number, last=stages - 1)


def _monitor() -> str:
    lines = [
        "system implementation Monitor.Impl",
        "  subcomponents",
        *(f"    u{number}: device Unit.U{number};" for number in range(_UNITS)),
        "  modes",
        "    listening: initial mode;",
        "  transitions",
        *(f"    listening -[u{number}.alarm]-> listening;" for number in range(_UNITS)),
        "end Monitor.Impl;",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit("usage: effects_scaling.py STATES")
    text, _ = scaling_model(int(sys.argv[1]))
    print(text, end="")
