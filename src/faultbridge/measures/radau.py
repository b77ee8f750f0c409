"""Radau IIA collocation for the scalar equation y' = inflow(t) - rate * y.

This is the implicit Runge-Kutta method of Hairer and Wanner, "Solving Ordinary Differential
Equations II", section IV.5. It is L-stable, so a step may be far longer than 1 / rate.

Time is cut into *panels*, and y is sought at the `STAGES` points of each. With the method's
matrix A, a panel of width h that starts at the value y0 has the values

    Y = (I + rate h A)^-1 (y0 + h A inflow).

A is diagonalised once. For each of its eigenvalues e, the inverse is then a division by
1 + rate h e, so no linear system is solved. The eigenvalues come in conjugate pairs. One of each
pair is kept, and is called a *mode*; the other only doubles the real part of the result.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

STAGES = 8  # even, so that no eigenvalue is real


@dataclass(frozen=True)
class RadauMethod:
    """The constants of the method for the panel [0, 1].

    `points` and `weights` are its quadrature rule; the last point is 1. Each mode has one of the
    `eigenvalues`, and `modes_of_one` is the constant function 1 in terms of modes.
    `to_modes` and `from_modes` convert between values at the points and modes. They are real
    matrices, in which the real and the imaginary part of a mode stand side by side.
    """

    points: Floats
    weights: Floats
    eigenvalues: Complexes
    modes_of_one: Complexes
    to_modes: Floats
    from_modes: Floats

    def modes(self, values: Floats) -> Complexes:
        """The modes of values that are indexed [equation, panel, point]."""
        parts = values.reshape(-1, len(self.points)) @ self.to_modes
        return parts.view(np.complex128).reshape(*values.shape[:2], -1)

    def values(self, modes: Complexes) -> Floats:
        """The values at the points, for modes that are indexed [equation, panel, mode]."""
        parts = np.ascontiguousarray(modes).view(np.float64).reshape(-1, len(self.points))
        values: Floats = parts @ self.from_modes
        return values.reshape(*modes.shape[:2], len(self.points))


@cache
def radau_method(stages: int = STAGES) -> RadauMethod:
    """The method's constants, computed from the Legendre polynomials P on [-1, 1]."""
    from numpy.polynomial import legendre

    # The points are the roots of P[stages] - P[stages - 1].
    roots = np.sort(legendre.legroots([0] * (stages - 1) + [-1, 1]).real)
    # A[i, j] is the integral of the j-th Lagrange polynomial up to the i-th point.
    lagrange = np.linalg.inv(legendre.legvander(roots, stages - 1))
    matrix = legendre.legval(roots, legendre.legint(lagrange, lbnd=-1)).T / 2

    eigenvalues, eigenvectors = np.linalg.eig(matrix)
    is_kept = eigenvalues.imag > 0
    to_modes = np.linalg.inv(eigenvectors)[is_kept]
    from_modes = 2 * eigenvectors[:, is_kept].T
    return RadauMethod(
        points=(roots + 1) / 2,
        weights=matrix[-1],
        eigenvalues=eigenvalues[is_kept],
        modes_of_one=to_modes.sum(axis=1),
        to_modes=_interleaved(to_modes.real, to_modes.imag).T,
        from_modes=_interleaved(from_modes.real, -from_modes.imag),
    )


def solve_decay(widths: Floats, rates: Floats, start: Floats, inflow: Floats) -> Floats:
    """The solutions of many equations y' = inflow - rate * y, over panels of these `widths`.

    Each equation has one of the `rates` and one `start` value.
    `inflow` and the result are indexed [equation, panel, point].
    """
    method = radau_method()
    # Many states of a Markov chain have the same exit rate, so these are computed once a rate.
    distinct_rates, rate_number = np.unique(rates, return_inverse=True)
    steps = widths[:, None] * method.eigenvalues  # [panel, mode]
    damping = 1 / (1 + distinct_rates[:, None, None] * steps)  # [rate, panel, mode]

    remaining = _remaining_fraction(distinct_rates, widths, steps, damping)[rate_number]
    inflow_modes = method.modes(inflow)
    inflow_modes *= (damping * steps)[rate_number]
    gained = method.values(inflow_modes)

    panel_starts = _panel_starts(start, remaining, gained)
    solution = remaining  # updated in place, since these are the largest arrays of an analysis
    solution *= panel_starts[:, :, None]
    solution += gained
    return solution


def _remaining_fraction(
    rates: Floats, widths: Floats, steps: Complexes, damping: Complexes
) -> Floats:
    """How much of the value at a panel's start is left, indexed [rate, panel, point].

    Where most is left, the small loss is computed and taken from 1. Otherwise the rounding errors
    of values near 1 would add up over the panels.
    """
    method = radau_method()
    is_slow = (rates[:, None] * widths < 1)[:, :, None]
    loss = damping * steps * rates[:, None, None]
    fraction = method.values(np.where(is_slow, loss, damping) * method.modes_of_one)
    return np.where(is_slow, 1 - fraction, fraction)


def _panel_starts(start: Floats, remaining: Floats, gained: Floats) -> Floats:
    """The value at each panel's start, indexed [equation, panel]: that at the last point before."""
    # The loop runs over panels, so each panel's numbers are put next to each other in memory.
    remaining_at_end = remaining[:, :, -1].T.copy()
    gained_at_end = gained[:, :, -1].T.copy()
    starts = np.empty_like(gained_at_end)
    starts[0] = start
    for panel in range(len(starts) - 1):
        starts[panel + 1] = starts[panel] * remaining_at_end[panel] + gained_at_end[panel]
    return starts.T


def _interleaved(even_rows: Floats, odd_rows: Floats) -> Floats:
    return np.stack([even_rows, odd_rows], axis=1).reshape(2 * len(even_rows), -1)
