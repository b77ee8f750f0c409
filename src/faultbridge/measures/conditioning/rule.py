"""The points within a stretch of time at which a cause is let fail, and the equations on them.

The same Radau points serve twice: Kolmogorov's equations are solved on them, and they are the
quadrature rule over the time of the failure. All stretches are scaled to the length 1.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from faultbridge.measures.grid import Floats
from faultbridge.measures.radau import radau_method

# Ever finer rules, each as the points of a panel, and the pieces into which a panel is cut.
FINENESS = ((4, 1), (6, 1), (8, 1), (10, 1), (8, 2), (10, 3), (10, 5), (10, 8))

# The outermost panels are at most this many of the shortest mean sojourn times long.
_SOJOURNS_IN_OUTER_PANEL = 8
_GROWTH_OF_PANELS = 4


@dataclass(frozen=True)
class Quadrature:
    """`stages` points in each panel between two neighbouring `borders`, which lie symmetrically."""

    stages: int
    borders: tuple[float, ...]

    @cached_property
    def points(self) -> Floats:
        """The points. The last is 1."""
        within_panels = self._widths[:, None] * radau_method(self.stages).points
        points: Floats = np.array(self.borders[:-1])[:, None] + within_panels
        return np.minimum(points.ravel(), 1.0)

    @cached_property
    def weights(self) -> Floats:
        """The weight of each point."""
        return (self._widths[:, None] * radau_method(self.stages).weights).ravel()

    def solve(self, decay: Floats, start: Floats, inflow: Floats | None) -> Floats:
        """The solutions of y' = inflow - decay * y with y(0) = start, with the points as last axis.

        `decay` is spread over the shape of `start`. See `radau` for the method.
        """
        if inflow is None:
            return start[..., None] * np.exp(-decay[..., None] * self.points)
        method = radau_method(self.stages)
        solution = np.empty_like(inflow)
        for number, width in enumerate(self._widths):
            panel = slice(number * self.stages, (number + 1) * self.stages)
            steps = width * method.eigenvalues
            # Only the change is solved for, or the rounding errors of many parts would add up.
            slope = inflow[..., panel] - (decay * start)[..., None]
            modes = (slope.reshape(-1, self.stages) @ method.to_modes).view(complex)
            modes = modes.reshape(*start.shape, -1)
            modes *= steps / (1 + decay[..., None] * steps)
            change = modes.reshape(-1, len(steps)).view(float) @ method.from_modes
            np.add(change.reshape(slope.shape), start[..., None], out=solution[..., panel])
            start = solution[..., panel.stop - 1]
        return solution

    def mirrored(self, start: Floats, curves: Floats) -> Floats:
        """The curves at 1 less each point, interpolated from their `start` and their points."""
        by_panel = curves.reshape(*curves.shape[:-1], -1, self.stages)
        panel_starts = np.concatenate([start[..., None], by_panel[..., :-1, -1]], axis=-1)
        known = np.concatenate([panel_starts[..., None], by_panel], axis=-1)[..., ::-1, :]
        return (known.reshape(-1, self.stages + 1) @ _mirror(self.stages)).reshape(curves.shape)

    @cached_property
    def _widths(self) -> Floats:
        return np.diff(self.borders)


def grading_for(sojourns: float) -> int:
    """How many panels each half of a stretch needs that is this many shortest sojourns long."""
    if sojourns <= _SOJOURNS_IN_OUTER_PANEL:
        return 0
    return 1 + math.ceil(math.log(sojourns / (2 * _SOJOURNS_IN_OUTER_PANEL), _GROWTH_OF_PANELS))


@cache
def quadrature(grading: int, fineness: int) -> Quadrature:
    """A rule whose panels shrink towards both ends, where the fast transients are."""
    stages, pieces = FINENESS[fineness]
    first_half = [0.0, *(0.5 / _GROWTH_OF_PANELS**power for power in reversed(range(grading)))]
    coarse = sorted({*first_half, *(1 - border for border in first_half)})
    positions = np.arange((len(coarse) - 1) * pieces + 1) / pieces
    return Quadrature(stages, tuple(np.interp(positions, range(len(coarse)), coarse).tolist()))


@cache
def _mirror(stages: int) -> Floats:
    """The matrix from a polynomial's values at 0 and the points to those at 1 less the points."""
    from numpy.polynomial.legendre import legvander

    points = 2 * radau_method(stages).points - 1
    lagrange = np.linalg.inv(legvander(np.append(-1, points), stages))
    return np.asarray((legvander(-points, stages) @ lagrange).T, dtype=np.float64)
