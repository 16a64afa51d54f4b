"""Curves in the plane, each over a parameter from 0 to 1."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from fe_cases.core.arrays import Array, pair, to_complex, to_points

type XY = tuple[float, float]
type Piece = Segment | Arc | Smooth  # the curves that shapes are made of, which can be cut, reversed and mapped

ENDS = np.array([0.0, 1.0])
FLATTEST = 1e-3  # radians: the centre of a flatter arc is so far off that its points lose digits
UNMOVED = np.eye(2)  # the matrix of a map that only shifts

_ROUND_OFF = 1e-9  # keeps an arc of whole quarter turns from getting one more piece
_AT_END = 1e-7  # of a parameter: a knot this near the end of a piece would leave a side too short to mesh
_SIMILAR = 1e-14  # the round-off in a map that keeps circles round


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

    def velocity(self, t: Array) -> Array:
        return np.broadcast_to(np.subtract(self.end, self.start), (*np.shape(t), 2))

    def with_ends(self, start: Array | XY, end: Array | XY) -> Self:
        return type(self)(xy(start), xy(end))

    def between(self, start: float, end: float) -> Self:
        return type(self)(*map(xy, self.at(np.array([start, end]))))

    def reversed(self) -> Self:
        return type(self)(self.end, self.start)

    def mapped(self, matrix: Array, shift: Array) -> Self:
        """With each point p at matrix @ p + shift."""
        return type(self)(xy(matrix @ self.start + shift), xy(matrix @ self.end + shift))


class _Stretch:
    """A dataclass for the part of a longer curve between that one's parameters `start` and `end`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    start: float
    end: float

    def between(self, start: float, end: float) -> Self:
        sweep = self.end - self.start
        return replace(self, start=float(self.start + start * sweep), end=float(self.start + end * sweep))

    def reversed(self) -> Self:
        return replace(self, start=self.end, end=self.start)


@dataclass(frozen=True)
class Arc(_Stretch):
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

    def velocity(self, t: Array) -> Array:
        angle = self.start + np.asarray(t) * (self.end - self.start)
        z = (1j * self.axes[1] * np.cos(angle) - self.axes[0] * np.sin(angle)) * np.exp(1j * self.tilt)
        return to_points(z * (self.end - self.start))

    def mapped(self, matrix: Array, shift: Array) -> Self:
        """With each point p at matrix @ p + shift. It keeps its parameter."""
        (a, b), (c, d) = matrix.tolist()
        center, sense = xy(matrix @ self.center + shift), math.copysign(1, a * d - b * c)
        if math.hypot(a - sense * d, c + sense * b) <= _SIMILAR * (size := math.hypot(a, c)):
            tilt, phase = math.atan2(c, a) + sense * self.tilt, 0.0
            axes = (size * self.axes[0], size * self.axes[1])
        else:  # the image is the sum of two circles, which are run through in opposite senses
            u, v = to_complex(to_points(np.exp(1j * self.tilt) * np.array([1, 1j]) * self.axes) @ matrix.T)
            large, small = (u - 1j * sense * v) / 2, (u + 1j * sense * v) / 2
            tilt = (cmath.phase(large) + cmath.phase(small)) / 2
            axes, phase = (float(abs(large) + abs(small)), float(abs(large) - abs(small))), cmath.phase(large) - tilt
        return type(self)(center, axes, tilt, phase + sense * self.start, phase + sense * self.end)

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


@dataclass(frozen=True, eq=False)
class Smooth(_Stretch):
    """Any other curve, as polynomials that follow it to round-off. `fitting` makes one of a function.

    Between `breaks[k]` and the next, x + iy is the power series `series[k]` in a variable from -1 to 1. The curve is
    the stretch from `start` to `end` of those. Only at its `joints` may a derivative jump.
    """

    series: Array  # [piece, power]
    breaks: Array
    joints: Array
    start: float = 0.0
    end: float = 1.0
    straight = False

    @cached_property
    def knots(self) -> Array:
        return self.stops(self.joints)

    def stops(self, marks: Array) -> Array:
        """The parameters of its ends, and of those of its `breaks` or `joints` that lie between them."""
        t = np.sort((marks - self.start) / (self.end - self.start))
        return np.r_[0.0, t[(t > _AT_END) & (t < 1 - _AT_END)], 1.0]

    def at(self, t: Array) -> Array:
        piece, x = self._place(t)
        return to_points(np.sum(powers(x, self.series) * self.series[piece], axis=-1))

    def velocity(self, t: Array) -> Array:
        piece, x = self._place(t)
        slopes = self.series[piece, 1:] * np.arange(1, self.series.shape[1])
        rate = 2 * (self.end - self.start) / (self.breaks[piece + 1] - self.breaks[piece])
        return to_points(np.sum(powers(x, slopes) * slopes, axis=-1) * rate)

    def _place(self, t: Array) -> tuple[Array, Array]:
        """The piece at each parameter, and its own variable there."""
        u = self.start + np.asarray(t) * (self.end - self.start)
        piece = np.searchsorted(self.breaks[1:-1], u)
        low, high = self.breaks[piece], self.breaks[piece + 1]
        return piece, (2 * u - low - high) / (high - low)

    def mapped(self, matrix: Array, shift: Array) -> Self:
        """With each point p at matrix @ p + shift."""
        series = to_complex(to_points(self.series) @ matrix.T)
        series[:, 0] += complex(*shift)
        return replace(self, series=series)

    def with_ends(self, start: Array | XY, end: Array | XY) -> Self:
        """Bent evenly to end at two points that it nearly ends at."""
        first, last = to_complex(np.array([start, end]) - self.at(ENDS))
        moves = first + (last - first) * (self.breaks - self.start) / (self.end - self.start)
        series = self.series.copy()
        series[:, 0] += (moves[1:] + moves[:-1]) / 2
        series[:, 1] += np.diff(moves) / 2
        return replace(self, series=series)


@dataclass(frozen=True)
class Placed:
    """A curve under the map z -> factor z + mirrored conj(z) + shift. What was on its left stays there."""

    curve: Curve
    factor: complex
    shift: complex
    mirrored: complex = 0

    @property
    def straight(self) -> bool:
        return self.curve.straight

    @property
    def reverses(self) -> bool:
        return abs(self.mirrored) > abs(self.factor)

    @property
    def knots(self) -> Array:
        return 1 - self.curve.knots[::-1] if self.reverses else self.curve.knots

    def at(self, t: Array) -> Array:
        z = to_complex(self.curve.at(1 - np.asarray(t) if self.reverses else t))
        return to_points(self.factor * z + self.mirrored * z.conj() + self.shift)


def xy(point: Array | XY) -> XY:
    return float(point[0]), float(point[1])


def powers(x: Array, series: Array) -> Array:
    """[..., power]: as many as these power series have."""
    table = np.ones((*np.shape(x), series.shape[-1]))
    table[..., 1:] = np.asarray(x)[..., None]
    return np.cumprod(table, axis=-1, out=table)


def ends_of(curves: Sequence[Curve]) -> Array:
    """[curve, end, 2]"""
    return np.reshape([(c.start, c.end) if isinstance(c, Segment) else c.at(ENDS) for c in curves], (-1, 2, 2))


def backwards(curves: Sequence[Piece]) -> tuple[Piece, ...]:
    return tuple(curve.reversed() for curve in curves[::-1])


def mapped_loops(curves: Sequence[Piece], matrix: Array, shift: Array) -> tuple[Piece, ...]:
    """With each point p at matrix @ p + shift, and with what was on their left still there."""
    mapped = tuple(curve.mapped(matrix, shift) for curve in curves)
    return mapped if np.linalg.det(matrix) > 0 else backwards(mapped)


def arc_between(start: Array, end: Array, turn: float) -> Arc:
    """The circular one that turns through so many radians, anticlockwise if positive."""
    a, b = complex(*start), complex(*end)
    spoke = (a - b) / 2 * (1 + 1j / math.tan(turn / 2))
    center, angle = a - spoke, cmath.phase(spoke)
    return Arc((center.real, center.imag), (abs(spoke), abs(spoke)), 0.0, angle, angle + turn)


def points_on(curves: Sequence[Curve], which: Array, t: Array) -> Array:
    """Row i holds the points of curve `which[i]` at the parameters `t[i]`."""
    points = np.empty((*t.shape, 2))
    order = np.argsort(which, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(which[order])) + 1):
        if len(rows):
            points[rows] = curves[which[rows[0]]].at(t[rows])
    return points
