"""The Kutta condition on a grid. In a wedge of angle pi / lambda behind the edge, with theta from 0 to pi across it,

    psi = c_1 r^lambda sin(theta) + c_2 r^(2 lambda) sin(2 theta) + ...

The first term goes round the edge at an infinite speed. It is found by least squares, in a disc that shrinks more
slowly than the cells do. The paper finds by eye the circulation that removes it.
"""

import math

import numpy as np

from fe_cases.core.arrays import Array, norm, to_complex
from fe_cases.fd.cut_cells import CutGrid
from fe_cases.geometry.contours import Contour

_LEAST_NODES = 20
_STRAIGHT = 0.01  # radians: a joint that turns less may lie in the disc
_REACH = (0.2, 0.7)  # of the disc on a coarse grid: of the body's size, and at most of the way to another corner
_COARSE, _SHRINKING = 1000, 0.4  # nodes of that grid, and the power of them by which it shrinks: cells do by 0.5
_SHARES = np.linspace(0.05, 1, 20) ** 2  # of the radius, at which the mean line is read: most near the edge
_HOOK = 0.2  # over the nodes, which is as h^2: the hook that the grid's own error outweighs
_BACK_OFF = 0.8  # of the radius at each try: gentle, as a larger disc holds more nodes


def singular_coefficient(contour: Contour, grid: CutGrid, free: Array, psi: Array, share: float) -> Array:
    """c_1, but for a common factor, of each of the stream functions [flow, i, j], in this share of the disc."""
    corners, _, angles = contour.joints
    z = to_complex(grid.points[free] - corners[0])
    least = np.partition(np.abs(z), _LEAST_NODES)[_LEAST_NODES]
    reach = max(share * _reach(contour, free.size, least), least)
    near = np.abs(z) < reach
    r = np.abs(z[near])

    # The walls bend, so the wedge is measured between them at each radius.
    upper, lower = contour.bearings(r)
    off_middle = np.angle(z[near] * np.exp(-0.5j * (upper + lower)))
    theta, x = math.pi * (0.5 + off_middle / (upper - lower)), r / reach
    modes = [x ** (k * math.pi / angles[0]) * np.sin(k * theta) for k in (1, 2, 3)]
    modes.append(x ** (1 + 2 * math.pi / angles[0]) * np.sin(theta))  # what the bend makes of the second term
    areas = np.outer(np.gradient(grid.x), np.gradient(grid.y))[free][near]
    weights = (1 - x**2) * np.sqrt(areas / areas.max())
    return np.linalg.lstsq((modes * weights).T, (psi[:, free][:, near] * weights).T)[0][0]


def _reach(contour: Contour, nodes: int, least: float) -> float:
    """Of a disc without other corners, or a hook in the mean line that would outweigh the grid's error."""
    corners, _, angles = contour.joints
    others = norm(corners - corners[0])[1:][np.abs(angles[1:] - math.pi) > _STRAIGHT]
    reach = min(_REACH[0] * contour.size, _REACH[1] * others.min(initial=np.inf)) * (_COARSE / nodes) ** _SHRINKING
    while reach > least:
        middle = np.add(*contour.bearings(reach * _SHARES)) / 2
        hook = np.std(middle - np.polynomial.Polynomial.fit(_SHARES, middle, 1)(_SHARES))
        if hook * math.sqrt(reach / contour.size) < _HOOK / nodes:
            break
        reach *= _BACK_OFF
    return reach
