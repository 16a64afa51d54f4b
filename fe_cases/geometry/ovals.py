"""Many circles and ellipses at once. Each is a row: the centre's x and y, the semi-axes, the tilt, and two angles."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fe_cases.core.arrays import TINY, Array, dot, norm, to_complex, to_points, unit
from fe_cases.geometry.curves import Arc, Curve
from fe_cases.geometry.seams import sign_change

_ANGLE_STEPS = 6  # of Newton's method for a nearest point or a common normal, which starts very near it
_BEARINGS = 2 * np.pi * (np.arange(33) + 0.1) / 32  # between which common normals are looked for: none along an axis
_SWEEP_ROUND_OFF = 1e-14  # of a turn: what a whole ellipse may fall short of it by


def rows_of(curves: Sequence[Curve]) -> Array:
    """Zeros stand for a curve that is no arc."""
    return np.reshape(
        [(*c.center, *c.axes, c.tilt, c.start, c.end) if isinstance(c, Arc) else (0.0,) * 7 for c in curves], (-1, 7)
    )


def is_whole(ovals: Array) -> Array:
    return np.abs(np.abs(ovals[:, 6] - ovals[:, 5]) / (2 * np.pi) - 1) <= _SWEEP_ROUND_OFF


def points_at(ovals: Array, t: Array | float) -> Array:
    """One point of each, at its parameter."""
    angles = ovals[:, 5] + t * (ovals[:, 6] - ovals[:, 5])
    z = (ovals[:, 2] * np.cos(angles) + 1j * ovals[:, 3] * np.sin(angles)) * np.exp(1j * ovals[:, 4])
    return ovals[:, :2] + to_points(z)


def coincide(ovals: Array, first: Array, second: Array, tolerance: float) -> Array:
    """Whether the first of each two arcs lies all along the ellipse of the second."""
    own, other = ovals[first], ovals[second]
    misses = [np.abs(_on_unit_circle(other, points_at(own, t) - other[:, :2])) - 1 for t in np.linspace(0, 0.9, 5)]
    return (np.abs(misses).max(axis=0) * other[:, 2:4].max(axis=1) <= tolerance) & (own[:, 2] * other[:, 2] > 0)


def shares(ovals: Array, points: Array) -> Array:
    """How far along these arcs the points of their whole ellipses lie: under 0 or over 1 for those beyond an end."""
    angles, sweeps = np.angle(_on_unit_circle(ovals, points - ovals[:, :2])), ovals[:, 6] - ovals[:, 5]
    return 0.5 + np.angle(np.exp(1j * (angles - ovals[:, 5:].mean(axis=1)))) / np.where(sweeps, sweeps, 1)


def overshoot(ovals: Array, points: Array) -> Array:
    """About how far such points lie beyond the ends of the arcs. It is negative within them."""
    return (np.abs(shares(ovals, points) - 0.5) - 0.5) * np.abs(ovals[:, 6] - ovals[:, 5]) * ovals[:, 2]


def nearest_normals(ovals: Array, steps: Array) -> Array:
    """For points at these steps from the centres: the outward normals at the nearest points of the ellipses."""
    a, b, turn = ovals[:, 2], ovals[:, 3], np.exp(1j * ovals[:, 4])
    z, angle = to_complex(steps) / turn, np.angle(_on_unit_circle(ovals, steps))
    for _ in range(_ANGLE_STEPS if (a != b).any() else 1):
        foot, tangent = a * np.cos(angle) + 1j * b * np.sin(angle), -a * np.sin(angle) + 1j * b * np.cos(angle)
        slope = np.abs(tangent) ** 2 + ((z - foot) * foot.conj()).real
        angle = angle + ((z - foot) * tangent.conj()).real / np.where(slope > 0, slope, np.inf)
    return unit(to_points(-1j * tangent * turn))


def furthest(ovals: Array, directions: Array) -> Array:
    """The steps from the centres to the points that lie furthest in these directions."""
    turn = np.exp(1j * ovals[:, 4])
    along = to_points(to_complex(directions) / turn)
    return to_points(to_complex(ovals[:, 2:4] * unit(ovals[:, 2:4] * along)) * turn)


def curvature_radii(ovals: Array, normals: Array) -> Array:
    """At the points that have these unit normals."""
    heights = np.maximum(dot(furthest(ovals, normals), normals), TINY)
    return (ovals[:, 2] / heights) ** 2 * ovals[:, 3] * (ovals[:, 3] / heights)


def common_normals(first: Array, second: Array, side: int) -> tuple[Array, Array]:
    """The rows in which a normal of the second ellipse is also one of the first, and its angle, for each such normal.

    The first one's outward normal there is `side` times the second one's.
    """
    steps = first[:, :2] - second[:, :2]
    circular = (first[:, 2] == first[:, 3]) & (second[:, 2] == second[:, 3])
    circles, others, towards = np.flatnonzero(circular), np.flatnonzero(~circular), np.angle(to_complex(steps))

    def shears(rows: Array, bearings: Array) -> Array:
        return _apart(first[rows], second[rows], steps[rows], side, bearings)[1]

    tried = shears(np.repeat(others, len(_BEARINGS)), np.tile(_BEARINGS, len(others))).reshape(-1, len(_BEARINGS))
    row, k = np.nonzero(np.diff(tried > 0, axis=1))
    found = sign_change(partial(shears, others[row]), _BEARINGS[k], _BEARINGS[k + 1]) if len(row) else np.zeros(0)
    return np.r_[circles, circles, others[row]], np.r_[towards[circles], towards[circles] + np.pi, found]


def followed_normals(first: Array, second: Array, steps: Array, sides: Array, bearings: Array) -> Array:
    """The common unit normals near these angles, once the first centres lie at these steps from the second ones."""
    for _ in range(_ANGLE_STEPS if len(steps) else 0):
        normals = to_points(np.exp(1j * bearings))
        gaps, shears = _apart(first, second, steps, sides, bearings)
        slopes = sides * curvature_radii(first, normals) - curvature_radii(second, normals) - gaps
        bearings = bearings - np.arctan(shears / np.where(slopes == 0, np.inf, slopes))  # exact for two circles
    return to_points(np.exp(1j * bearings))


def may_touch(first: Array, second: Array, reach: float) -> Array:
    """Whether the rings that hold the two outlines come within reach of each other."""
    a, b = np.sort(first[:, 2:4], axis=1), np.sort(second[:, 2:4], axis=1)
    apart = norm(first[:, :2] - second[:, :2])
    return (apart <= a[:, 1] + b[:, 1] + reach) & (apart >= np.maximum(a[:, 0] - b[:, 1], b[:, 0] - a[:, 1]) - reach)


def _apart(first: Array, second: Array, steps: Array, sides: Array | int, bearings: Array) -> tuple[Array, Array]:
    """How far the two points with this normal lie apart: along it, and across it."""
    turn = np.exp(1j * bearings)
    normals = to_points(turn)
    between = to_complex(steps + np.reshape(sides, (-1, 1)) * furthest(first, normals) - furthest(second, normals))
    return (between / turn).real, (between / turn).imag


def _on_unit_circle(ovals: Array, steps: Array) -> Array:
    """Steps from the centres, as complex numbers in the frames where the ellipses are the unit circle."""
    z = to_complex(steps) * np.exp(-1j * ovals[:, 4])
    a, b = np.where(ovals[:, 2:4] > 0, ovals[:, 2:4], 1).T
    return z.real / a + 1j * z.imag / b
