"""Curves in the plane, each over a parameter from 0 to 1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fe_cases.core.arrays import Array, pair, to_complex, to_points

type XY = tuple[float, float]

_ROUND_OFF = 1e-9  # keeps an arc of whole quarter turns from getting one more piece


class Curve(Protocol):
    """Between two knots a curve is smooth, and its parameter runs at a speed that never nears zero."""

    @property
    def straight(self) -> bool: ...

    @property
    def knots(self) -> Array:
        """The parameters, 0 and 1 among them, at which a mesh must have nodes."""

    def at(self, t: Array) -> Array: ...


@dataclass(frozen=True)
class Segment:
    start: XY
    end: XY
    straight = True

    @property
    def knots(self) -> Array:
        return np.array([0.0, 1.0])

    def at(self, t: Array) -> Array:
        start, end, t = np.array(self.start), np.array(self.end), np.asarray(t)[..., None]
        # From the nearer end, so that both ends and a constant coordinate come out exactly.
        return np.where(t < 0.5, start + t * (end - start), end - (1 - t) * (end - start))


@dataclass(frozen=True)
class Arc:
    """A piece of an ellipse whose first axis is turned by `tilt`, between two eccentric angles. All in radians."""

    center: XY
    axes: XY
    tilt: float = 0.0
    start: float = 0.0
    end: float = 2 * math.pi
    straight = False

    @property
    def knots(self) -> Array:
        return np.linspace(0, 1, max(math.ceil(abs(self.end - self.start) / (math.pi / 2) - _ROUND_OFF), 1) + 1)

    def at(self, t: Array) -> Array:
        angle = self.start + np.asarray(t) * (self.end - self.start)
        z = (self.axes[0] * np.cos(angle) + 1j * self.axes[1] * np.sin(angle)) * np.exp(1j * self.tilt)
        return pair(self.center[0] + z.real, self.center[1] + z.imag)

    def to_circle(self, points: Array) -> Array:
        """Points as complex numbers, in the frame where the whole ellipse is the unit circle."""
        z = self._on_axes(points)
        return z.real / self.axes[0] + 1j * z.imag / self.axes[1]

    def exterior(self, points: Array) -> Array:
        """The conformal map of the ellipse's outside onto that of the unit circle. It keeps the eccentric angle."""
        z, (a, b) = self._on_axes(points), self.axes
        root = np.sqrt(z * z - (a * a - b * b))
        return (z + np.where((z * root.conj()).real < 0, -root, root)) / (a + b)

    def _on_axes(self, points: Array) -> Array:
        return (points[..., 0] - self.center[0] + 1j * (points[..., 1] - self.center[1])) * np.exp(-1j * self.tilt)


@dataclass(frozen=True)
class Placed:
    """A curve under the map z -> factor z + shift."""

    curve: Curve
    factor: complex
    shift: complex

    @property
    def straight(self) -> bool:
        return self.curve.straight

    @property
    def knots(self) -> Array:
        return self.curve.knots

    def at(self, t: Array) -> Array:
        return to_points(self.factor * to_complex(self.curve.at(t)) + self.shift)


def points_on(curves: Sequence[Curve], which: Array, t: Array) -> Array:
    """Row i holds the points of curve `which[i]` at the parameters `t[i]`."""
    points = np.empty((*t.shape, 2))
    order = np.argsort(which, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(which[order])) + 1):
        if len(rows):
            points[rows] = curves[which[rows[0]]].at(t[rows])
    return points
