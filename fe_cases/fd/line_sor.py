"""Successive over-relaxation of -(u_xx + u_yy) = f, line by line on a graded grid.

With K and M the stiffness and the mass of linear elements along each axis, both stencils of sor.py become

    (Kx My + Mx Ky) u = load,

with M lumped on its diagonal for the five-point star. At a free end this is what mirror points give. Among long, thin
cells a sweep point by point slows down, with nine points to the pace of Gauss-Seidel. The lines form a tridiagonal
system of blocks, so Young's theory holds for both stencils.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from fe_cases.core.arrays import TINY, Array
from fe_cases.fd.compiled import compiled
from fe_cases.fd.sor import DirichletEnds, Sor

_LEAST_EIGENVALUE = 1e-16  # round-off can give 0 or less, for which omega would not be under 2


class LineSor(Sor):
    """`load` and `u` are indexed [i, j], and `u` starts at zero."""

    def __init__(
        self, load: Array, lines: tuple[Array, Array], held: tuple[DirichletEnds, DirichletEnds], bilinear: bool
    ) -> None:
        x, y = (_Axis.of(*axis, bilinear) for axis in zip(lines, held, strict=True))
        if turned := _slowest(y, x) > _slowest(x, y):
            x, y, load = y, x, load.T
        padded = np.zeros(np.add(load.shape, 2))  # the rim has no weight
        self.u = padded[1:-1, 1:-1].T if turned else padded[1:-1, 1:-1]
        self.unknowns, self.slowest = load[x.free, y.free].size, _slowest(x, y)
        rows, columns = np.vstack([x.stiffness, x.mass]), np.vstack([y.stiffness, y.mass])[:, y.free].copy()
        free = (x.free.start, x.free.stop, y.free.start)
        self._sweep = partial(_sweep, padded, load.copy(), free, rows, columns, *_factors(rows, columns))


@dataclass(frozen=True)
class _Axis:
    """K and M as three rows: the weights of the points before, at and after. `free` are the points not held."""

    stiffness: Array
    mass: Array
    free: slice

    @classmethod
    def of(cls, lines: Array, held: DirichletEnds, bilinear: bool) -> Self:
        h, share = np.diff(lines), bilinear / 6
        free = slice(int(held[0]), len(lines) - held[1])
        return cls(_bands(1 / h, -1 / h), _bands((0.5 - share) * h, share * h), free)


def _bands(own: Array, other: Array) -> Array:
    return np.array([np.r_[0, other], np.r_[0, own] + np.r_[own, 0], np.r_[other, 0]])


def _slowest(x: _Axis, y: _Axis) -> float:
    """The least eigenvalue of the matrix over its diagonal blocks. Along a line, its mode is the lowest."""
    along = _least(y.stiffness[:, y.free], y.mass.sum(axis=0)[y.free])
    matrix = (x.stiffness + max(along, 0) * x.mass)[:, x.free]
    return float(np.clip(_least(matrix, matrix[1]), _LEAST_EIGENVALUE, 1))


def _least(bands: Array, weights: Array) -> float:
    """The least eigenvalue of a symmetric tridiagonal matrix over a diagonal one."""
    beside = bands[2, :-1] / np.sqrt(weights[:-1] * weights[1:])
    return float(eigvalsh_tridiagonal(bands[1] / weights, beside, select="i", select_range=(0, 0), tol=TINY)[0])


@compiled
def _factors(x: Array, y: Array) -> tuple[Array, Array]:
    """Of each line's own matrix, L D L': the entries of L under its diagonal, and 1 / D."""
    lower, pivots = np.zeros((x.shape[1], y.shape[1] + 1)), np.empty((x.shape[1], y.shape[1]))
    for i in range(x.shape[1]):
        for j in range(y.shape[1]):
            before = x[1, i] * y[3, j] + x[4, i] * y[0, j]
            lower[i, j] = before * pivots[i, j - 1] if j else 0.0
            pivots[i, j] = 1 / (x[1, i] * y[4, j] + x[4, i] * y[1, j] - lower[i, j] * before)
    return lower, pivots


@compiled
def _sweep(
    u: Array, load: Array, free: tuple[int, int, int], x: Array, y: Array, lower: Array, pivots: Array, omega: float
) -> float:
    """Gives the sum of the squared changes. K acts on differences, so that tiny cells cost no digits."""
    first, stop, low = free
    count, total = y.shape[1], 0.0
    rest, k, m = np.empty(count), np.empty(count + 2), np.empty(count + 2)
    for i in range(first, stop):
        west, here, east, f, links = u[i, low:], u[i + 1, low:], u[i + 2, low:], load[i, low:], lower[i]
        k0, _, k2, m0, m1, m2 = x[:, i]
        for j in range(count + 2):
            k[j] = k0 * (west[j] - here[j]) + k2 * (east[j] - here[j])
            m[j] = m0 * west[j] + m1 * here[j] + m2 * east[j]
        for j in range(count):
            rest[j] = f[j] - (y[3, j] * k[j] + y[4, j] * k[j + 1] + y[5, j] * k[j + 2])
            rest[j] -= y[0, j] * (m[j] - m[j + 1]) + y[2, j] * (m[j + 2] - m[j + 1])
        change = 0.0
        for j in range(count):
            change = omega * rest[j] - links[j] * change
            rest[j] = change * pivots[i, j]
        for step in range(count):
            back = np.uint64(count - 1 - step)  # unsigned, which saves a test for a negative index
            change = rest[back] - links[1:][back] * change
            here[1:][back] += change
            total += change**2
    return total
