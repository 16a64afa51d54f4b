"""Parts of a mesh that lie on top of each other, or that touch without sharing their nodes.

The cells are anticlockwise and meet side to side, so the number of them over a point is the number of times that the
boundary winds round it. Just inside the boundary that must be 1, and just outside it 0.
"""

import numpy as np

from fe_cases.core.arrays import Array, clockwise, cross, norm, unit
from fe_cases.geometry import polygons
from fe_cases.geometry.chains import winding_of
from fe_cases.geometry.nearby import overlapping
from fe_cases.geometry.precision import Precision
from fe_cases.meshing.locate import as_edges
from fe_cases.meshing.mesh import Mesh

_SHARES = np.array([0.03, 0.37, 0.63, 0.97])  # along each side: near its ends too, and off a hanging node in the middle
_TANGENT_STEP = 1e-3  # of a side
_ASIDE = (1e-6, 1e-2)  # of a side, the least and the most: clear of a CAD kernel's tolerance, and well inside its cell


def overlaps_and_seams(mesh: Mesh, precision: Precision) -> tuple[Array, Array]:
    """Points, in the user's coordinates, where cells overlap, and points where they touch without sharing a side."""
    sides = mesh.across < 0
    edges, bent, lengths = as_edges(mesh, sides), mesh.curved[sides], norm(mesh.sides[sides])
    every = np.arange(len(bent))
    points = edges(every, _SHARES[None])
    outward = clockwise(unit(edges(every, _SHARES[None] + _TANGENT_STEP) - points))
    rounded = 2 * np.sqrt(2) * np.nan_to_num(precision.rounding)
    aside = np.maximum(np.clip(rounded, _ASIDE[0] * lengths, _ASIDE[1] * lengths), precision.tolerance)
    steps = (aside[:, None, None] * outward).reshape(-1, 2)
    points, cover = points.reshape(-1, 2), winding_of(edges, bent, np.ones(len(bent), int))
    inside, outside = cover(np.concatenate([points - steps, points + steps])).reshape(2, -1)
    starts, ends = mesh.points[mesh.ends(sides & ~mesh.curved)]
    crossings = _crossings(starts, ends, aside[~bent])
    return np.concatenate([points[inside > 1], crossings]) + mesh.origin, points[outside > 0] + mesh.origin


def _crossings(starts: Array, ends: Array, margins: Array) -> Array:
    """Where straight sides cross by more than their margins, as two thin bars can between all the samples."""
    i, j = overlapping((starts + ends) / 2, norm(ends - starts) / 2)
    depths = [
        np.abs(cross(unit(ends[a] - starts[a]), tip[b] - starts[a]))
        for a, b in ((i, j), (j, i))
        for tip in (starts, ends)
    ]
    deep = np.min(depths, axis=0) > np.maximum(margins[i], margins[j])
    return polygons.crossings(starts[i[deep]], ends[i[deep]], starts[j[deep]], ends[j[deep]])[1]
