"""Where a formula such as where(x < 0.3, 1, 5) switches, so that a mesh can follow it."""

from collections.abc import Callable

import numpy as np

from fe_cases.core.arrays import Array, norm, pair
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.shapes import xy

_BOXES = 64  # along each side of the first grid on which a change of sign is looked for
_ENOUGH = 150  # boxes that a seam runs through
_THIRDS = pair(*np.meshgrid(*2 * [np.linspace(0, 1, 3)])).reshape(-1, 2)


def sign_change(f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """By bisection between each pair of numbers or points."""
    start = f(low) > 0
    for _ in range(56):
        middle = (low + high) / 2
        same = ((f(middle) > 0) == start).reshape(-1, *[1] * (low.ndim - 1))
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2


def seams(switch: Callable[[Array], Array], bounds: Array) -> list[Segment | Arc]:
    """The lines and circles, across a box, on which a function of points changes sign. Other curves are left out."""
    points, found = _zeros(switch, bounds), []
    for _ in range(40):
        if len(points) < 10:
            break
        on = seed = np.argsort(norm(points - points[len(points) // 3]))[:6]
        for _ in range(4):  # each fit reaches further along the curve
            middle, unit = points[on].mean(axis=0), float(np.ptp(points[on], axis=0).max()) or 1.0
            scaled = (points - middle) / unit
            terms = np.column_stack([np.ones(len(points)), scaled, norm(scaled) ** 2])
            fit = np.linalg.svd(terms[on], full_matrices=False)[2][-1]
            fits = np.abs(terms @ fit) < 1e-11 + 1e-14 * np.abs(bounds).max() / unit
            on = np.union1d(np.flatnonzero(fits), seed)
        if len(on) >= 10 and fits[seed].all():
            found.append(_curve(fit, middle, unit, 1.5 * float(np.ptp(bounds, axis=0).max())))
        points = np.delete(points, on, axis=0)
    return found


def _zeros(switch: Callable[[Array], Array], bounds: Array) -> Array:
    """Boxes are quartered wherever the function comes near zero, so that a small closed seam is found too."""
    step = (bounds[1] - bounds[0]) / (_BOXES + 0.013)  # off the round numbers that seams lie on
    boxes = bounds[0] + step * (0.007 + pair(*np.meshgrid(*2 * [np.arange(_BOXES)])).reshape(-1, 2))
    for depth in range(16):
        samples = boxes[:, None] + step * _THIRDS
        values = np.nan_to_num(switch(samples), posinf=1e100, neginf=-1e100)
        crossed = (values.max(axis=1) > 0) & (values.min(axis=1) <= 0)
        near = np.abs(values).min(axis=1) < np.ptp(values, axis=1)
        if crossed.sum() >= _ENOUGH or not near.any() or near.sum() > 5000 or depth == 15:
            break
        step = step / 2
        boxes = (boxes[near | crossed, None] + step * np.array([[0, 0], [1, 0], [0, 1], [1, 1]])).reshape(-1, 2)
    low, high = (samples[crossed, pick(values[crossed], axis=1)] for pick in (np.argmin, np.argmax))
    return sign_change(switch, low, high)


def _curve(fit: Array, middle: Array, unit: float, reach: float) -> Segment | Arc:
    """c + b . p + a |p|^2 = 0, with p in units from the middle."""
    c, b, a = fit[0], fit[1:3], fit[3]
    if abs(a) > 1e-7:
        radius = unit * float(np.sqrt(max(b @ b - 4 * a * c, 0.0)) / (2 * abs(a)))
        return Arc(xy(middle - unit * b / (2 * a)), (radius, radius))
    foot, along = middle - unit * c * b / (b @ b), reach * np.array([-b[1], b[0]]) / norm(b)
    return Segment(xy(foot - along), xy(foot + along))
