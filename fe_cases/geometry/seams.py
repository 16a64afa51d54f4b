"""Where a formula such as where(x < 0.3, 1, 5) switches, so that a mesh can follow it."""

from collections.abc import Callable

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.geometry.curves import Arc, Segment, xy

_BOXES = 64  # along each side of the first grid on which a change of sign is looked for
_ENOUGH = 150  # boxes that a seam runs through
_DEEPEST = 16  # quarterings of a box, which find a closed seam down to a millionth of the shape
_MOST_BOXES = 5000  # near zero: with more, the function is flat and not about to cross
_ASKEW = (0.007, 0.013)  # of a box: the grid's shift and stretch, off the round numbers that seams lie on
_BISECTIONS = 56  # reach the last bit of a double
_MOST_SEAMS = 40  # of one switch
_SEED, _CONFIRMED = 6, 10  # points that start the fit of a circle, and that must then lie on it
_WIDENINGS = 4  # of a fit, each of which reaches further along the curve
_FITS = (1e-11, 1e-14)  # the misfit of a point on the curve: of the fit, and of the coordinates' round-off
_STRAIGHT = 1e-7  # the curvature of a fit, in units of its points' spread, below which it is a line
_OVERHANG = 1.5  # times the box's size: half the length of a line that surely crosses it
_THIRDS = pair(*np.meshgrid(*2 * [np.linspace(0, 1, 3)])).reshape(-1, 2)


def sign_change(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """By bisection between each pair of numbers or points."""
    start = f(low) > 0
    for _ in range(_BISECTIONS if len(low) else 0):
        middle = (low + high) / 2
        same = ((f(middle) > 0) == start).reshape(-1, *[1] * (low.ndim - 1))
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2


def seams(switch: Callable[[Array], Array], bounds: Array) -> list[Segment | Arc]:
    """The lines and circles, across a box, on which a function of points changes sign. Other curves are left out."""
    points, found = _zeros(switch, bounds), []
    for _ in range(_MOST_SEAMS):
        if len(points) < _CONFIRMED:
            break
        on = seed = np.argsort(norm(points - points[len(points) // 3]))[:_SEED]
        for _ in range(_WIDENINGS):
            middle, unit = points[on].mean(axis=0), float(np.ptp(points[on], axis=0).max()) or 1.0
            scaled = (points - middle) / unit
            terms = np.column_stack([np.ones(len(points)), scaled, norm(scaled) ** 2])
            fit = np.linalg.svd(terms[on], full_matrices=False)[2][-1]
            fits = np.abs(terms @ fit) < _FITS[0] + _FITS[1] * np.abs(bounds).max() / unit
            on = np.union1d(np.flatnonzero(fits), seed)
        if len(on) >= _CONFIRMED and fits[seed].all():
            found.append(_curve(fit, middle, unit, _OVERHANG * float(np.ptp(bounds, axis=0).max())))
        points = np.delete(points, on, axis=0)
    return found


def _zeros(switch: Callable[[Array], Array], bounds: Array) -> Array:
    """Boxes are quartered wherever the function comes near zero, so that a small closed seam is found too."""
    step = (bounds[1] - bounds[0]) / (_BOXES + _ASKEW[1])
    boxes = bounds[0] + step * (_ASKEW[0] + pair(*np.meshgrid(*2 * [np.arange(_BOXES)])).reshape(-1, 2))
    for depth in range(_DEEPEST):
        samples = boxes[:, None] + step * _THIRDS
        values = np.nan_to_num(switch(samples), posinf=limits.NUMBER, neginf=-limits.NUMBER)
        crossed = (values.max(axis=1) > 0) & (values.min(axis=1) <= 0)
        near = np.abs(values).min(axis=1) < np.ptp(values, axis=1)
        if crossed.sum() >= _ENOUGH or not near.any() or near.sum() > _MOST_BOXES or depth == _DEEPEST - 1:
            break
        step = step / 2
        boxes = (boxes[near | crossed, None] + step * np.array([[0, 0], [1, 0], [0, 1], [1, 1]])).reshape(-1, 2)
    low, high = (samples[crossed, pick(values[crossed], axis=1)] for pick in (np.argmin, np.argmax))
    return sign_change(switch, low, high)


def _curve(fit: Array, middle: Array, unit: float, reach: float) -> Segment | Arc:
    """c + b . p + a |p|^2 = 0, with p in units from the middle."""
    c, b, a = fit[0], fit[1:3], fit[3]
    if abs(a) > _STRAIGHT:
        radius = unit * float(np.sqrt(max(b @ b - 4 * a * c, 0.0)) / (2 * abs(a)))
        return Arc(xy(middle - unit * b / (2 * a)), (radius, radius))
    foot, along = middle - unit * c * b / (b @ b), reach * np.array([-b[1], b[0]]) / norm(b)
    return Segment(xy(foot - along), xy(foot + along))
