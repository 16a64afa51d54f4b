"""Successive over-relaxation of -(u_xx + u_yy) = f on a grid of lines, evenly spaced or not.

With K and M the stiffness and the mass of linear elements along each axis, both stencils are

    (Kx My + Mx Ky) u = load.

The bilinear nine-point stencil has the full M, and the five-point star has M lumped on its diagonal. At a free wall a
row is half the one that mirror points give, so the iterates are the same.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import eigh_tridiagonal

from fe_cases.core.arrays import Array
from fe_cases.fd.compiled import compiled


@dataclass(frozen=True)
class Axis:
    """K and M as three rows: the weights of the points before, at and after. `free` are the points not held."""

    stiffness: Array
    mass: Array
    free: slice

    @classmethod
    def of(cls, lines: Array, held: tuple[bool, bool], lumped: bool) -> Self:
        h = np.diff(lines)
        share = 0 if lumped else 1 / 6
        return cls(
            _bands(1 / h, -1 / h), _bands((0.5 - share) * h, share * h), slice(int(held[0]), len(lines) - held[1])
        )


class Sor:
    """`u` and `load` are indexed [i, j]. `u` starts at zero, and is changed in place."""

    def __init__(self, x: Axis, y: Axis, load: Array) -> None:
        self._padded = np.zeros(np.add(load.shape, 2))  # the rim has no weight, and saves the sweeps a test
        self.u = self._padded[1:-1, 1:-1]
        self.unknowns = self.u[x.free, y.free].size
        self.slowest = _slowest(x, y)
        self._sweep = _nine_point if x.mass[0].any() else _five_point
        columns = np.ascontiguousarray(np.concatenate([y.stiffness, y.mass])[:, y.free])
        self._system = (np.concatenate([x.stiffness, x.mass]), columns, load, x.free.start, x.free.stop, y.free.start)

    def sweep(self, omega: float, times: int = 1) -> Array:
        """Gives the root mean square of the changes, for each sweep."""
        return np.sqrt([self._sweep(self._padded, *self._system, omega) / self.unknowns for _ in range(times)])

    def best_omega(self) -> float:
        """Young's optimum. Taken as a damped wave on square cells, the nine-point sweep has 5/6 of the inertia."""
        inertia = 5 / 6 if self._sweep is _nine_point else 1
        return 2 / (1 + math.sqrt(inertia * self.slowest * (2 - self.slowest)))

    def gain(self, omega: float) -> float:
        """The share of the error that a sweep removes in the long run, by the same theory."""
        if omega >= self.best_omega():
            return 2 - omega
        half = 1 - omega * (1 - self.slowest) / 2
        root = omega * self.slowest / (half + math.sqrt(max(half**2 - omega * self.slowest, 0.0)))
        return root * (2 - root)


def banded(bands: Array, u: Array) -> Array:
    """K u or M u, along the last axis."""
    product = bands[1] * u
    product[..., 1:] += bands[0, 1:] * u[..., :-1]
    product[..., :-1] += bands[2, :-1] * u[..., 1:]
    return product


def _bands(own: Array, other: Array) -> Array:
    return np.array([np.r_[0, other], np.r_[0, own] + np.r_[own, 0], np.r_[other, 0]])


def _slowest(x: Axis, y: Axis) -> float:
    """The least eigenvalue of the matrix over its diagonal. Its mode is sought as a product, a factor at a time."""
    mode = np.ones(y.mass[1, y.free].size)
    for along, across in 3 * [(x, y), (y, x)]:
        k, m = across.stiffness[:, across.free], across.mass[:, across.free]
        matrix = (along.stiffness * (mode @ banded(m, mode)) + along.mass * (mode @ banded(k, mode)))[:, along.free]
        root = np.sqrt(along.stiffness[1] * (m[1] @ mode**2) + along.mass[1] * (k[1] @ mode**2))[along.free]
        least, vectors = eigh_tridiagonal(
            matrix[1] / root**2, matrix[2, :-1] / root[:-1] / root[1:], select="i", select_range=(0, 0)
        )
        mode = vectors[:, 0] / root / np.max(1 / root)
    return float(np.clip(least[0], 1e-16, 1))


# Each point of a line waits for the one before it: new[j] = rest[j] + link[j] new[j - 1]. The sweeps first find all of
# `rest` and `link`, which the processor does several at a time, and leave the waiting to `_carry`.


@compiled
def _five_point(u: Array, x: Array, y: Array, load: Array, first: int, stop: int, low: int, omega: float) -> float:
    count, total = y.shape[1], 0.0
    rest, link = np.empty(count), np.empty(count)
    for i in range(first, stop):
        west, here, east, f = u[i, low:], u[i + 1, low:], u[i + 2, low:], load[i, low:]
        before, own, after, width = x[0, i], x[1, i], x[2, i], x[4, i]
        for j in range(count):
            pivot = omega / (own * y[4, j] + width * y[1, j])
            beside = (before * west[j + 1] + after * east[j + 1]) * y[4, j]
            rest[j] = (1 - omega) * here[j + 1] + pivot * (f[j] - beside - width * y[2, j] * here[j + 2])
            link[j] = -pivot * width * y[0, j]
        total += _carry(here, rest, link)
    return total


@compiled
def _nine_point(u: Array, x: Array, y: Array, load: Array, first: int, stop: int, low: int, omega: float) -> float:
    count, total = y.shape[1], 0.0
    rest, link, k, m = np.empty(count), np.empty(count), np.empty(count + 2), np.empty(count + 2)
    for i in range(first, stop):
        west, here, east, f = u[i, low:], u[i + 1, low:], u[i + 2, low:], load[i, low:]
        k0, k1, k2, m0, m1, m2 = x[:, i]
        for j in range(count + 2):
            k[j], m[j] = k0 * west[j] + k2 * east[j], m0 * west[j] + m2 * east[j]
        for j in range(count):
            pivot = omega / (k1 * y[4, j] + m1 * y[1, j])
            beside = y[3, j] * k[j] + y[4, j] * k[j + 1] + y[5, j] * k[j + 2]
            beside += y[0, j] * m[j] + y[1, j] * m[j + 1] + y[2, j] * m[j + 2]
            ahead = (k1 * y[5, j] + m1 * y[2, j]) * here[j + 2]
            rest[j] = (1 - omega) * here[j + 1] + pivot * (f[j] - beside - ahead)
            link[j] = -pivot * (k1 * y[3, j] + m1 * y[0, j])
        total += _carry(here, rest, link)
    return total


@compiled
def _carry(line: Array, rest: Array, link: Array) -> float:
    """Two points a step, which halves the waiting. Gives the sum of the squared changes."""
    last, total = line[0], 0.0
    for step in range(len(rest) // 2):
        j = 2 * step
        middle = rest[j] + link[j] * last
        last = (rest[j + 1] + link[j + 1] * rest[j]) + link[j + 1] * link[j] * last
        total += (middle - line[j + 1]) ** 2 + (last - line[j + 2]) ** 2
        line[j + 1], line[j + 2] = middle, last
    if len(rest) % 2:
        last = rest[-1] + link[-1] * last
        total += (last - line[len(rest)]) ** 2
        line[len(rest)] = last
    return total
