"""Iron's curve h(b), with h = mu0 H and b = |B| both in tesla.

Between the rows of a table it is the rational quadratic spline of Delbourgo and Gregory (1983), which rises wherever
the rows do and has two continuous derivatives. Past the last row, B goes on with the slope mu0.
"""

from functools import cached_property
from pathlib import Path

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.constants import MU0
from fe_cases.formats.bh import BhTable, read_bh

BUILT_IN = "soft-steel"
_NO_FIELD = 1e-100  # tesla: under this, h / b is the slope at the origin
_PIECES, _GAUSS_POINTS = 32, 5  # of the energy's integral: between two rows, and in each piece
_LIKE_AIR = (2 / 3, 1.5)  # a last secant in this range shows a table that has reached saturation
_SWEEPS = 60  # for the slopes: more than a float has bits, so that halving their error each time would do


def soft_steel(strength: Array) -> Array:
    """B in tesla at H in A/m: one term for the walls of the domains, and one for their turning."""
    return MU0 * strength + 1.45 * strength / np.hypot(strength, 300) + 0.6 * strength / np.hypot(strength, 12_000)


def table_of(bh: str, columns: tuple[str, ...] | None) -> BhTable:
    if bh != BUILT_IN:
        return read_bh(Path(bh), columns)
    strength = 300 * np.sinh(np.linspace(0, 16, 1601))  # so many rows that the spline is the formula
    return BhTable(MU0 * strength, soft_steel(strength), "")


class Steel:
    def __init__(self, table: BhTable) -> None:
        self.table, self.end = table, float(table.b[-1])
        self._widths = np.diff(table.b)
        self._secants = np.diff(table.h) / self._widths
        self._slopes = _slopes(self._widths, self._secants)
        self.initial = float(self._slopes[0])  # the reluctivity at no field

    def at(self, b: Array) -> tuple[Array, Array]:
        """h, and its slope."""
        i = np.minimum(np.searchsorted(self.table.b, b, side="right") - 1, len(self._widths) - 1)
        t, secant = np.minimum((b - self.table.b[i]) / self._widths[i], 1), self._secants[i]
        left, right, middle = self._slopes[i], self._slopes[i + 1], t * (1 - t)
        below = secant + (left + right - 2 * secant) * middle
        h = self.table.h[i] + self._widths[i] * secant * (secant * t**2 + left * middle) / below
        slope = (secant / below) ** 2 * (right * t**2 + 2 * secant * middle + left * (1 - t) ** 2)
        return h + np.maximum(b - self.end, 0), np.where(b > self.end, 1.0, slope)

    def slopes(self, b: Array) -> tuple[Array, Array]:
        """The reluctivities: across the field, h / b, and along it, dh / db."""
        h, slope = self.at(b)
        return np.divide(h, b, out=slope.copy(), where=b > _NO_FIELD), slope

    def energy(self, b: Array) -> Array:
        """The integral of h db."""
        knots, totals = self._integrals
        i = np.searchsorted(knots, b, side="right") - 1
        return totals[i] + self._integral(knots[i], b)

    @cached_property
    def _integrals(self) -> tuple[Array, Array]:
        shares = np.sin(np.linspace(0, np.pi / 2, _PIECES, endpoint=False)) ** 2  # the spline bends most near the rows
        knots = np.append(self.table.b[:-1, None] + self._widths[:, None] * shares, self.end)
        return knots, np.r_[0, np.cumsum(self._integral(knots[:-1], knots[1:]))]

    def _integral(self, low: Array, high: Array) -> Array:
        rule = zip(*np.polynomial.legendre.leggauss(_GAUSS_POINTS), strict=True)
        return sum(weight * self.at(low + (high - low) * (1 + root) / 2)[0] for root, weight in rule) * (high - low) / 2


def _slopes(widths: Array, secants: Array) -> Array:
    """At the rows. Each is the positive root of the quadratic that makes the curvature continuous there."""
    # The last slope is air's if the table has come near it, and else what the last two steps lead to.
    trend = (secants[-1] / secants[-2]) ** (widths[-1] / widths[-2:].sum()) if len(widths) > 1 else 1.0
    last = 1.0 if _LIKE_AIR[0] < secants[-1] < _LIKE_AIR[1] else secants[-1] * min(max(trend, 0.5), 2)
    # The curve is odd, so the origin's neighbour on the left mirrors that on the right.
    widths, secants = np.r_[widths[0], widths], np.r_[secants[0], secants]
    pull = 1 / (widths * secants)
    a, b, c = (part[:-1] + part[1:] for part in (pull, secants / widths, 1 / widths))
    slopes = np.append(np.sqrt(b / a), last)
    for _ in range(_SWEEPS):
        rest = c - pull[:-1] * np.r_[slopes[1], slopes[:-2]] - pull[1:] * slopes[1:]
        root = np.sqrt(rest**2 + 4 * a * b) + np.abs(rest)
        slopes[:-1] = np.where(rest > 0, root / (2 * a), 2 * b / root)
    return slopes
