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
from fe_cases.geometry.nearby import SAME_POINT

_BYTES = 600  # for each node
_CORNERS = 16
_FILL = 0.75  # the most of the way to the boundary that the body may reach
_RIM, _MARGIN = 720, 1e-3  # points that give the box round the boundary, and the share added for what they miss
_SHARP = 1.05 * math.pi  # the angle outside a corner from which it gets lines: a milder one is hardly singular
_SAMPLES = 601  # of the density of lines between two breaks
_PER_RADIUS, _WIDEST = 0.7, 0.1  # the first grid's spacing at the wall: of its radius, and at most of the body's size
_GROWTH = 0.45  # of the spacing with the distance from the wall
_CROWDING = 2.5  # the density of lines towards a corner, times sqrt(size * distance)
_AT_CORNER = 0.03  # of the size: so near a corner, its own lines serve
_LEAST_RADIUS = 1e-3  # of the size: following a sharper nose would cost too many lines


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
    contour, rim = section.contours[0], outer.at(np.arange(_RIM) / _RIM)
    corners, angles, kutta = section.corners
    corners = corners[kutta | (angles > _SHARP)]
    if len(corners) > _CORNERS and not given:
        raise InputError(f"the grid follows at most {_CORNERS} corners, and this body has {len(corners)}; use fem")
    ends = np.array([rim.min(axis=0), rim.max(axis=0)]) + np.array([[-1], [1]]) * _MARGIN * np.ptp(rim, axis=0)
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
    breaks = np.r_[ends[0], corners[np.diff(corners, prepend=-np.inf) > SAME_POINT * size], ends[1]]
    places, radii = _bends(contour)
    lines = [breaks[:1]]
    for start, end in pairwise(breaks):
        angle = np.linspace(0, math.pi, _SAMPLES)
        middles = start + (end - start) * np.sin((angle[1:] + angle[:-1]) / 4) ** 2
        apart = np.abs(middles[:, None] - places[:, axis])
        density = 1 / np.hypot(np.minimum(_PER_RADIUS * radii, _WIDEST * size), _GROWTH * apart).min(axis=1)
        density += (1 / np.sqrt(size * np.abs(middles[:, None] - breaks[1:-1]))).max(axis=1, initial=0.0) * _CROWDING
        count = np.r_[0, np.cumsum(density * np.diff((end - start) * np.sin(angle / 2) ** 2))]
        steps = np.linspace(0, count[-1], math.ceil(count[-1]) * 2**splits + 1)[1:-1]
        lines += [start + (end - start) * np.sin(np.interp(steps, count, angle) / 2) ** 2, np.array([end])]
    return np.concatenate(lines)


def _bends(contour: Contour) -> tuple[Array, Array]:
    """Points of the wall, and its radius of curvature there. The lines that crowd towards a corner serve near it."""
    points, _, angles = contour.joints
    apart = norm(contour.polygon[:, None] - points[angles != math.pi]).min(axis=1, initial=np.inf)
    radii = np.where(
        apart < _AT_CORNER * contour.size, contour.size, np.maximum(contour.radii, _LEAST_RADIUS * contour.size)
    )
    return contour.polygon[::3], radii[::3]
