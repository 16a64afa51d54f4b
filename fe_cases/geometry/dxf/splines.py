"""The curve of a SPLINE, which is a NURBS or else passes through fit points."""

from typing import Any

import numpy as np

from fe_cases.core.arrays import Array, unit
from fe_cases.core.errors import InputError
from fe_cases.geometry.curves import Piece
from fe_cases.geometry.fitting import smooth_curves

_HIGHEST_DEGREE = 25
_SAME_KNOT = 1e-10  # of their range: the round-off between two that are meant as a multiple one


def spline_curves(source: Any, points: Array, matrix: Array) -> list[Piece]:
    """`points` are its control points, or its fit points if it has none, and `matrix` [2, 2] turns directions."""
    spline = _nurbs(source, points) if len(source.control_points) else _fitted(source, points, matrix)

    def at(t: Array) -> Array:
        weighted = spline(t)
        return points[0] + weighted[:, :2] / weighted[:, 2:]

    return list(smooth_curves(at, spline.t[spline.k : -spline.k]))


def _nurbs(source: Any, points: Array) -> Any:
    """As a B-spline of (w x, w y, w), from its first point."""
    from scipy.interpolate import BSpline

    count, knots = len(points), np.array(source.knots, float)
    # Some exporters leave out the degree, which the counts give.
    degree = source.dxf.get("degree", len(knots) - count - 1 if len(knots) else min(3, count - 1))
    weights = np.array(source.weights, float) if len(source.weights) else np.ones(count)
    if not 0 < degree < min(count, _HIGHEST_DEGREE + 1):
        raise InputError(f"it cannot have the degree {degree} with {count} control points")
    if not len(knots):
        if source.closed:
            raise InputError("it is closed and has no knots")
        knots = np.clip(np.arange(count + degree + 1.0) - degree, 0, count - degree)
    if len(knots) != count + degree + 1 or len(weights) != count:
        raise InputError(f"it has {len(knots)} knots and {len(weights)} weights for {count} control points")
    steps, least = np.diff(knots), _SAME_KNOT * (knots[count] - knots[degree])
    if not (0 < least < np.inf and (steps >= -least).all() and (weights > 0).all() and np.isfinite(weights).all()):
        raise InputError("its knots should rise, and its weights be positive")
    knots = np.r_[0.0, np.cumsum(np.where(steps > least, steps, 0.0))]
    return BSpline(knots, np.column_stack([points - points[0], np.ones(count)]) * weights[:, None], degree)


def _fitted(source: Any, points: Array, matrix: Array) -> Any:
    """The cubic by chord length, with no curvature at an end that has no tangent.

    It is fitted as it was drawn, as the lengths of its chords change where a block is scaled unevenly.
    """
    from scipy.interpolate import make_interp_spline

    drawn = np.array(source.fit_points)[:, :2]
    if source.closed and np.any(drawn[0] != drawn[-1]):
        drawn, points = np.r_[drawn, drawn[:1]], np.r_[points, points[:1]]
    t, distinct = np.unique(np.r_[0.0, np.cumsum(np.hypot(*np.diff(drawn, axis=0).T))], return_index=True)
    if len(t) < 2:
        raise InputError("it has fewer than two different points")
    tangents = [source.dxf.get(key) for key in ("start_tangent", "end_tangent")]
    ends = [[(1, np.r_[unit(np.array(each.vec2)) @ matrix, 0])] if each else [(2, np.zeros(3))] for each in tangents]
    values = np.column_stack([points - points[0], np.ones(len(points))])[distinct]
    return make_interp_spline(t, values, bc_type="periodic" if source.closed and not any(tangents) else ends)
