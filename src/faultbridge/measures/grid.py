"""Points in time on which curves are held, and the scalar equation that is solved on them.

The panels grow geometrically, so every time scale gets the same relative accuracy. Each has the nodes of
Radau IIA collocation, which is stable however fast a state is left.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

NODES = 8


@cache
def _collocation() -> tuple[
    Floats, Floats, NDArray[np.complex128], NDArray[np.complex128], NDArray[np.complex128]
]:
    """The nodes and weights on [0, 1], and one of each conjugate pair of the method's eigenvalues and eigenvectors."""
    from numpy.polynomial import legendre

    roots = np.sort(legendre.legroots([0] * (NODES - 1) + [-1, 1]).real)
    basis = np.linalg.inv(legendre.legvander(roots, NODES - 1))
    matrix = legendre.legval(roots, legendre.legint(basis, lbnd=-1)).T / 2
    values, vectors = np.linalg.eig(matrix)
    upper = values.imag > 0
    return (
        (roots + 1) / 2,
        matrix[-1],
        values[upper],
        np.linalg.inv(vectors)[upper],
        2 * vectors[:, upper],
    )


class Grid:
    """Time 0, then `NODES` points in each panel. A curve is an array over these points, along its last axis."""

    def __init__(
        self, first: float, last: float, per_octave: int, stops: Sequence[float] = ()
    ) -> None:
        """Panels from [0, `first`] until `last` is covered; each of `stops` ends one."""
        low, high = math.floor(math.log2(first)), math.ceil(math.log2(last))
        ends = 2.0 ** (np.arange(low * per_octave, max(high, low) * per_octave + 1) / per_octave)
        self.key = (low, high, per_octave, tuple(stops))
        self._ends = np.array(sorted({0.0, *ends.tolist(), *stops}))
        self._widths = np.diff(self._ends)
        nodes, weights, *_ = _collocation()
        self.times: Floats = np.append(0.0, self._ends[:-1, None] + self._widths[:, None] * nodes)
        self.weights: Floats = np.append(0.0, self._widths[:, None] * weights)

    def index(self, stop: float) -> int:
        """The point at one of the stops."""
        return NODES * int(np.searchsorted(self._ends, stop))

    def solve(self, rates: Floats, start: Floats, source: Floats) -> Floats:
        """For each row the solution of y' = source - rate * y from y(0) = start."""
        _, _, values, into, back = _collocation()
        count, panels = len(rates), len(self._widths)
        distinct, which = np.unique(rates, return_inverse=True)
        scaled = self._widths[:, None] * values
        damping = 1 / (1 + distinct[:, None, None] * scaled)
        # Within a panel: what the value at its start becomes, and what the source adds.
        # For a slow state the loss is computed, not the rest, whose rounding would add up over the panels.
        slow = (distinct[:, None] * self._widths < 1)[:, :, None]
        kept = _real_product(
            np.where(slow, damping * scaled * distinct[:, None, None], damping) * into.sum(axis=1),
            back,
        )
        carried = np.where(slow, 1 - kept, kept)[which]
        pairs = np.stack([into.real, into.imag], axis=1).reshape(NODES, NODES)
        modes = (
            (source[:, 1:].reshape(-1, NODES) @ pairs.T)
            .view(np.complex128)
            .reshape(count, panels, -1)
        )
        modes *= (damping * scaled)[which]
        added = _real_product(modes, back)
        starts = np.empty((panels, count))
        starts[0] = start
        factor, offset = carried[:, :, -1].T.copy(), added[:, :, -1].T.copy()
        for panel in range(panels - 1):
            starts[panel + 1] = starts[panel] * factor[panel] + offset[panel]
        carried *= starts.T[:, :, None]
        carried += added
        return np.concatenate([start[:, None], carried.reshape(count, -1)], axis=1)


def _real_product(modes: NDArray[np.complex128], back: NDArray[np.complex128]) -> Floats:
    pairs = np.stack([back.real.T, -back.imag.T], axis=1).reshape(NODES, NODES)
    product: Floats = np.ascontiguousarray(modes).view(np.float64).reshape(-1, NODES) @ pairs
    return product.reshape(*modes.shape[:2], NODES)
