"""Where a formula such as where(x < 0.3, 1, 5) switches, so that a mesh can follow it."""

from collections.abc import Callable

import numpy as np

from fe_cases.core.arrays import Array, norm, pair
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.shapes import xy

_LINES = 97  # of the grid on which a change of sign is looked for
_NEIGHBOURS = (slice(None, -1), slice(1, None))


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
    middle, unit = bounds.mean(axis=0), float(np.ptp(bounds, axis=0).max())
    shares = (np.arange(_LINES) + 0.01) / (_LINES - 0.97)  # off the round numbers that seams lie on
    grid = bounds[0] + (bounds[1] - bounds[0]) * pair(shares[:, None], shares)
    low, high = (np.concatenate([grid[part].reshape(-1, 2), grid[:, part].reshape(-1, 2)]) for part in _NEIGHBOURS)
    changes = (switch(low) > 0) != (switch(high) > 0)
    points = (sign_change(switch, low[changes], high[changes]) - middle) / unit
    found: list[Segment | Arc] = []
    for _ in range(40):
        if len(points) < 8:
            break
        terms = np.column_stack([np.ones(len(points)), points, norm(points) ** 2])
        seed = np.argsort(norm(points - points[len(points) // 3]))[:6]
        on = np.abs(terms @ np.linalg.svd(terms[seed])[2][-1]) < 1e-9
        if on.sum() >= 8:
            c, bx, by, a = np.linalg.svd(terms[on], full_matrices=False)[2][-1]
            found.append(_curve(a, np.array([bx, by]), c, middle, unit))
        on[seed] = True
        points = points[~on]
    return found


def _curve(a: float, b: Array, c: float, middle: Array, unit: float) -> Segment | Arc:
    """a |p|^2 + b . p + c = 0, with p in units from the middle."""
    if abs(a) > 1e-7:
        radius = unit * float(np.sqrt(b @ b - 4 * a * c) / (2 * abs(a)))
        return Arc(xy(middle - unit * b / (2 * a)), (radius, radius))
    foot, along = middle - unit * c * b / (b @ b), unit * np.array([-b[1], b[0]]) / norm(b)
    return Segment(xy(foot - along), xy(foot + along))
