"""The closed outline of a body: curves end to end, anticlockwise. Its parameter u runs from k to k + 1 on curve k."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import Chebyshev

from fe_cases.core.arrays import TINY, Array, clockwise, cross, dot, norm, to_complex, to_points
from fe_cases.geometry import polygons
from fe_cases.geometry.curves import Curve, Placed, Smooth, mapped_loops, points_on
from fe_cases.geometry.nearby import distance_to_segment, within

_SAMPLES = 1200
_STEP = 1e-7  # of the parameter, for a tangent
_FLAT = 1e-5  # radians
_DECIMALS = 12  # of the parameter: a sample that only round-off parts from a knot is that knot
_SAG, _HALVINGS = 0.004, 12  # of its length: a side that is further off the curve is halved, at most so often
_SHORTEST = 1e-7  # side, in the parameter: at a cusp, halving never straightens one
_STRAIGHTEST = 0.1  # over the size: the least curvature, which keeps a straight side's radius finite
_CROSSED = 1e-3  # radians by which a cusp's two sides may cross, from round-off
_DEGREE = 6  # of the polynomial that stands for a smooth function along one short side
_BATCH = 1_000_000  # pairs of a point and a side at once, which bounds the memory
_ZOOMS, _ZOOM = 13, 8  # of the search for a nearest place, which narrow it to 2e-12 of a side
_BOX_MARGIN = 1e-3  # of the size, for the curve's bulge beyond its polygon
_TOUCHING = 1e-8  # of the size: a narrower gap is a contact


@dataclass(frozen=True, eq=False)
class Contour:
    """With `trailing`, it starts and ends at a trailing edge."""

    curves: tuple[Curve, ...]
    trailing: bool = False

    def mapped(self, matrix: Array, shift: complex = 0) -> Self:
        """With each point p at matrix @ p + shift, and still anticlockwise from the same start."""
        (x, y), flips = to_complex(matrix.T), np.linalg.det(matrix) < 0
        curves = [
            mapped_loops([curve], matrix, to_points(np.array(shift)))[0]
            if isinstance(curve, Smooth)
            else Placed(curve, (x - 1j * y) / 2, shift, (x + 1j * y) / 2)
            for curve in self.curves
        ]
        return replace(self, curves=tuple(curves[::-1] if flips else curves))

    def at(self, u: Array | float) -> Array:
        flat = np.ravel(u) % len(self.curves)
        which = np.minimum(flat.astype(int), len(self.curves) - 1)
        return points_on(self.curves, which, flat - which).reshape(*np.shape(u), 2)

    def normals(self, u: Array) -> Array:
        """Outward. At a corner, between those of its two sides."""
        tangents = self.at(u + _STEP) - self.at(u - _STEP)
        return clockwise(tangents) / np.maximum(norm(tangents), TINY)[..., None]

    def spread(self, count: int, least: int = 1) -> Array:
        """About `count` parameters from start to end, closer together towards the ends of each curve."""
        lengths = np.array([norm(np.diff(curve.at(np.linspace(0, 1, 9)), axis=0)).sum() for curve in self.curves])
        steps = np.maximum(np.round(count * lengths / lengths.sum()).astype(int), least)
        pieces = [k + np.sin(np.arange(n) * math.pi / (2 * n)) ** 2 for k, n in enumerate(steps)]
        return np.r_[np.concatenate(pieces), len(self.curves)]

    @cached_property
    def parameters(self) -> Array:
        """Of a polygon that follows the contour closely, with a corner at every knot. The last closes it."""
        u = np.concatenate([self.spread(_SAMPLES), *(k + curve.knots for k, curve in enumerate(self.curves))])
        u = np.unique(u.round(_DECIMALS))
        for _ in range(_HALVINGS):
            ends, middles = self.at(u), (u[1:] + u[:-1]) / 2
            chords = np.diff(ends, axis=0)
            bent = np.abs(cross(chords, self.at(middles) - ends[:-1])) > _SAG * dot(chords, chords)
            if not (bent := bent & (np.diff(u) > _SHORTEST)).any():
                break
            u = np.sort(np.r_[u, middles[bent]])
        return u

    @cached_property
    def polygon(self) -> Array:
        return self.at(self.parameters[:-1])

    @cached_property
    def radii(self) -> Array:
        """Of curvature, at the corners of the polygon, and at most ten times the size."""
        after = np.roll(self.polygon, -1, axis=0) - self.polygon
        before = np.roll(after, 1, axis=0)
        turn = np.abs(np.arctan2(cross(before, after), dot(before, after)))
        return 1 / np.maximum(2 * turn / (norm(before) + norm(after)), _STRAIGHTEST / self.size)

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.polygon, axis=0).max())

    @cached_property
    def joints(self) -> tuple[Array, Array, Array]:
        """At the start of each curve: the point, the direction in which the curve leaves, and the angle outside."""
        starts = np.arange(len(self.curves), dtype=float)
        points = self.at(starts)
        leaving, coming = (to_complex(self.at(starts + step) - points) for step in (_STEP, -_STEP))
        outside = np.minimum((np.angle(leaving / coming) - _CROSSED) % (2 * math.pi) + _CROSSED, 2 * math.pi)
        return points, leaving / np.abs(leaving), np.where(np.abs(outside - math.pi) < _FLAT, math.pi, outside)

    def bearings(self, reaches: Array) -> tuple[Array, Array]:
        """The directions in which the first and the last side lie from the start, at these distances, in radians.

        The outside is between them, clockwise from the first.
        """
        z, (_, leaving, outside) = to_complex(self.polygon[1:] - self.polygon[0]), self.joints
        first, last = (
            np.interp(reaches, np.maximum.accumulate(np.abs(side)), np.unwrap(np.r_[start, np.angle(side)])[1:])
            for side, start in ((z, np.angle(leaving[0])), (z[::-1], np.angle(leaving[0]) - outside[0]))
        )
        return first, last

    def peak(self, score: Callable[[Array], Array]) -> Array:
        """The point at which a smooth function of place is greatest."""
        u, best = self.parameters, int(score(self.polygon).argmax())
        tried = [u[best]]
        for k in (best, (best - 1) % (len(u) - 1)):
            roots = Chebyshev.interpolate(lambda t: score(self.at(t)), _DEGREE, u[k : k + 2]).deriv().roots()
            tried += [root.real for root in roots if not root.imag and u[k] < root.real < u[k + 1]]
        points = self.at(np.array(tried))
        return points[score(points).argmax()]

    def nearest(self, points: Array) -> tuple[Array, Array]:
        """The parameter of the nearest place to each point, and the distance, which is negative inside."""
        ends = np.roll(self.polygon, -1, axis=0)
        batches = np.array_split(points, 1 + len(points) * len(ends) // _BATCH)
        side = np.concatenate([distance_to_segment(b[:, None], self.polygon, ends).argmin(axis=1) for b in batches])
        u, reach = (self.parameters[side] + self.parameters[side + 1]) / 2, np.diff(self.parameters)[side]
        for _ in range(_ZOOMS if len(points) else 0):
            tried = u[:, None] + reach[:, None] * np.linspace(-1, 1, 2 * _ZOOM + 1)
            u, reach = tried[np.arange(len(u)), norm(self.at(tried) - points[:, None]).argmin(axis=1)], reach / _ZOOM
        away = points - self.at(u)
        angle = self.joints[2][np.round(u).astype(int) % len(self.curves)]
        cornered = (np.abs(u - np.round(u)) < _STEP) & (angle != math.pi)
        inside = np.where(cornered, angle < math.pi, dot(away, self.normals(u)) < 0)
        return u % len(self.curves), np.where(inside, -1, 1) * norm(away)

    def contact(self, other: "Contour") -> Array | None:
        """A point that the two bodies share, if there is one."""
        a, b = self.polygon, other.polygon
        margin = _BOX_MARGIN * min(self.size, other.size)
        if (a.min(axis=0) > b.max(axis=0) + margin).any() or (b.min(axis=0) > a.max(axis=0) + margin).any():
            return None
        a1, b1 = np.roll(a, -1, axis=0), np.roll(b, -1, axis=0)
        i, j = within(a, norm(a1 - a) + norm(b1 - b).max(), b)
        found = [
            polygons.crossings(a[i], a1[i], b[j], b1[j])[1],
            b[polygons.encloses(a, b)],
            a[polygons.encloses(b, a)],
        ]
        for one, two in ((self, other), (other, self)) if len(i) else ():
            found.append(one._touching(two))
        return next((points[0] for points in found if len(points)), None)

    def _touching(self, other: "Contour") -> Array:
        """The point nearest to the other body if it is on it, or else no point."""
        closest = self.peak(lambda points: -other.nearest(points)[1])[None]
        return closest[other.nearest(closest)[1] < _TOUCHING * other.size]
