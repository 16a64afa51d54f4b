"""The lines of the Cartesian grid, and the two ellipses of the open boundary.

Lines pass through each sharp corner and crowd towards it like the square of their number. That keeps the scheme of
second order in spite of the square root there. They are also closer where the wall bends.
"""

import math
from itertools import pairwise

import numpy as np

from fe_cases.cases.airfoil.section import Section
from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError
from fe_cases.fd.cut_cells import CutGrid, cut_grid
from fe_cases.geometry.contours import Contour
from fe_cases.geometry.curves import Arc

_BYTES = 600  # for each node
_CORNERS = 16
_FILL = 0.75  # the most of the way to the boundary that the body may reach


def ovals(section: Section) -> tuple[Arc, Arc]:
    """The inner and the outer ellipse, with the same foci. The outer is the boundary, unless that leaves no room."""
    given = section.boundary
    reach = float(np.abs(given.exterior(section.contours[0].polygon)).max())
    outer = max(1.0, reach / _FILL)
    mean, half = sum(given.axes) / 2, (given.axes[0] - given.axes[1]) / 2
    inside, outside = (
        Arc(given.center, (mean * w + half / w, mean * w - half / w), given.tilt)
        for w in (math.sqrt(reach * outer), outer)
    )
    return inside, outside


def grid(section: Section, outer: Arc, splits: int, given: tuple[int, int] | None) -> CutGrid:
    """A `given` grid is even, with so many lines each way across the boundary."""
    contour, rim = section.contours[0], outer.at(np.arange(720) / 720)
    corners, angles, kutta = section.corners
    corners = corners[kutta | (angles > 1.05 * math.pi)]
    if len(corners) > _CORNERS and not given:
        raise InputError(f"the grid follows at most {_CORNERS} corners, and this body has {len(corners)}; use fem")
    ends = np.array([rim.min(axis=0), rim.max(axis=0)]) + np.array([[-1], [1]]) * 1e-3 * np.ptp(rim, axis=0)
    limits.require_room(math.prod(given or (0,)) * 4**splits, _BYTES)
    x, y = (
        np.linspace(ends[0, k], ends[1, k], (given[k] - 1) * 2**splits + 1)
        if given
        else _lines(contour, corners[:, k], ends[:, k], k, splits)
        for k in (0, 1)
    )
    limits.require_room(len(x) * len(y), _BYTES)
    return cut_grid(x, y, contour)


def _lines(contour: Contour, corners: Array, ends: Array, axis: int, splits: int) -> Array:
    size = contour.size
    corners = np.sort(corners)
    breaks = np.r_[ends[0], corners[np.diff(corners, prepend=-np.inf) > 1e-9 * size], ends[1]]
    places, radii = _bends(contour)
    lines = [breaks[:1]]
    for start, end in pairwise(breaks):
        angle = np.linspace(0, math.pi, 601)
        middles = start + (end - start) * np.sin((angle[1:] + angle[:-1]) / 4) ** 2
        apart = np.abs(middles[:, None] - places[:, axis])
        density = 1 / np.hypot(np.minimum(0.7 * radii, 0.1 * size), 0.45 * apart).min(axis=1)
        density += (1 / np.sqrt(size * np.abs(middles[:, None] - breaks[1:-1]))).max(axis=1, initial=0.0) * 2.5
        count = np.r_[0, np.cumsum(density * np.diff((end - start) * np.sin(angle / 2) ** 2))]
        steps = np.linspace(0, count[-1], math.ceil(count[-1]) * 2**splits + 1)[1:-1]
        lines += [start + (end - start) * np.sin(np.interp(steps, count, angle) / 2) ** 2, np.array([end])]
    return np.concatenate(lines)


def _bends(contour: Contour) -> tuple[Array, Array]:
    """Points of the wall, and its radius of curvature there. The lines that crowd towards a corner serve near it."""
    points, _, angles = contour.joints
    near = norm(contour.polygon[:, None] - points[angles != math.pi]).min(axis=1, initial=np.inf) < 0.03 * contour.size
    radii = np.where(near, contour.size, np.maximum(contour.radii, 1e-3 * contour.size))
    return contour.polygon[::3], radii[::3]
