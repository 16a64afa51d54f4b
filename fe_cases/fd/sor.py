"""Successive over-relaxation of -(u_xx + u_yy) = f, point by point on an even grid.

With p = 1 / hx^2 and q = 1 / hy^2, a point's neighbours have these weights, and the point itself has their sum:

                  beside in x      beside in y      at the corners
    five-point    p                q                0
    bilinear      (2 p - q) / 3    (2 q - p) / 3    (p + q) / 6

An end of an axis that is not held is free: the points beyond it mirror those inside.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.fd.compiled import compiled

type DirichletEnds = tuple[bool, bool]  # whether each end of an axis holds a value


class Sor:
    """Sweeps that change `u` in place. `slowest` is the least eigenvalue of the matrix over its diagonal."""

    u: Array
    unknowns: int
    slowest: float
    _sweep: Callable[[float], float]
    _inertia = 1.0

    def sweep(self, omega: float, times: int = 1) -> Array:
        """Gives the root mean square of the changes, for each sweep."""
        return np.sqrt([self._sweep(omega) / self.unknowns for _ in range(times)])

    def best_omega(self) -> float:
        """Young's optimum."""
        return 2 / (1 + math.sqrt(self._inertia * self.slowest * (2 - self.slowest)))

    def gain(self, omega: float) -> float:
        """The share of the error that a sweep removes in the long run, by the same theory."""
        if omega >= self.best_omega():
            return 2 - omega
        half = 1 - omega * (1 - self.slowest) / 2
        root = omega * self.slowest / (half + math.sqrt(max(half**2 - omega * self.slowest, 0.0)))
        return root * (2 - root)


class PointSor(Sor):
    """`f` and `u` are indexed [i, j], and `u` starts at zero."""

    def __init__(
        self, f: Array, spacings: tuple[float, float], held: tuple[DirichletEnds, DirichletEnds], bilinear: bool
    ) -> None:
        # The lines run along the stronger coupling: across it, the nine-point sweep is slow.
        if turned := spacings[0] < spacings[1]:
            f, spacings, held = f.T, spacings[::-1], held[::-1]
        padded = np.zeros((f.shape[0], f.shape[1] + 2))  # with a mirror point at each end of a line
        self.u = padded[:, 1:-1].T if turned else padded[:, 1:-1]
        free = tuple((int(low), count - high) for (low, high), count in zip(held, f.shape, strict=True))
        self.unknowns = math.prod(stop - start for start, stop in free)

        p, q = spacings[0] ** -2, spacings[1] ** -2
        across, along, corner = ((2 * p - q) / 3, (2 * q - p) / 3, (p + q) / 6) if bilinear else (p, q, 0.0)
        own = 2 * across + 2 * along + 4 * corner
        self._sweep = partial(_sweep, padded, (f / own).copy(), free, (across / own, along / own, corner / own))

        # The slowest mode has a quarter wave for each end that is held.
        s, t = (math.sin(math.pi / 4 * sum(ends) / (n - 1)) ** 2 for ends, n in zip(held, f.shape, strict=True))
        self.slowest = min(4 * (p * s + q * t - 4 * corner * s * t) / own, 1.0)
        # Taken as a damped wave on square cells, the nine-point sweep has 5/6 of the five-point one's inertia.
        self._inertia = 5 / 6 if bilinear else 1.0


@compiled
def _sweep(u: Array, f: Array, free: tuple[tuple[int, int], ...], weights: tuple[float, ...], omega: float) -> float:
    """Gives the sum of the squared changes."""
    across, along, corner = omega * weights[0], omega * weights[1], omega * weights[2]
    (first, stop), (low, high), (lines, points) = free[0], free[1], f.shape
    u[:, 0], u[:, -1] = u[:, 2], u[:, -3]
    total = 0.0
    for i in range(first, stop):
        # The last point is done apart, once its mirror has the new value.
        for start, end in ((low, points - 1), (points - 1, high)):
            west, east = u[abs(i - 1), start:], u[lines - 1 - abs(lines - 2 - i), start:]
            here, given = u[i, start:], f[i, start:]
            new, before, beside = here[0], west[0] + east[0], west[1] + east[1]
            for j in range(end - start):
                old, after = here[j + 1], west[j + 2] + east[j + 2]
                rest = (1 - omega) * old + omega * given[j] + across * beside + along * here[j + 2]
                if corner:
                    rest += corner * (before + after)
                new = rest + along * new  # added last, since each point has to wait for it
                here[j + 1], before, beside = new, beside, after
                total += (new - old) ** 2
            u[i, 0], u[i, -1] = u[i, 2], u[i, -3]
    return total
