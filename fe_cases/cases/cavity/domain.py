"""The cavity as a Domain. A boundary layer is about sqrt(s / Re) thick at a distance s from where it starts."""

import math

import numpy as np

from fe_cases.cases.cavity.problem import ALONG, WALLS, Cavity, corners, layer_reynolds, probes, singular, solid
from fe_cases.core.arrays import Array, clockwise, norm
from fe_cases.domain.domain import Domain
from fe_cases.geometry.curves import Segment
from fe_cases.geometry.drawing import Drawing
from fe_cases.geometry.precision import Precision

_LARGEST = 0.3  # cell, over the shorter side
_WALL, _CORE = 2.5, 7.0  # cells along a wall and far from it, in thicknesses of the boundary layer
# A corner cell's error spreads like its size to the power 2.74 between solid walls, and 2 beside a symmetry line.
# Between walls at rest the layers are for the eddies of Moffatt (1964).
_SOLID, _SYMMETRIC, _AT_REST = 0.3, 0.45, 0.18  # the strengths of those corners
_FOCUS = 0.9  # times its length: a side this near the main vortex is halved
_AT_PROBE = (1e-7, 0.12, 0.15)  # cell: at least, of the box; of the way to a corner; and at most, of the largest
_BY_CORNER = (0.6, 1.7)  # of the shorter side, how far the layers are followed; and their cells, in those on a wall
_ON_LINES = np.array([0, 1, 2, 3.5, 5, 7, 10])  # thicknesses from a wall, through and past its layer
_ON_LINES_GROWTH = 0.2  # of the cells there, with that distance


def domain(problem: Cavity) -> Domain:
    """Its facet tags are the four walls, in their usual order."""
    ends, short = corners(problem), min(problem.depth, 1.0)
    walls = [Segment(tuple(a), tuple(b)) for a, b in zip(ends.tolist(), np.roll(ends, -1, 0).tolist(), strict=True)]
    if problem.fem.size:
        size, sizes, spots = problem.fem.size, None, np.zeros((0, 3))
    else:
        layer = short / math.sqrt(layer_reynolds(problem))
        size, sizes = min(_LARGEST * short, _CORE * layer), [_WALL * layer] * 4
        spots = np.concatenate([_at_probes(problem, size), *_by_corners(problem, layer), *_on_lines(problem, layer)])
    edges = {name: [tag] for tag, name in enumerate(WALLS)}
    precision = Precision(max(problem.depth, 1.0))
    drawing = Drawing(walls, lambda points: np.zeros(len(points), int), precision, regions={"fluid": [0]}, edges=edges)
    coarse = Domain.from_drawing(drawing, size, sizes, spots[spots[:, 2] < size])
    closed = solid(problem) & np.roll(solid(problem), 1)
    return coarse.singular_at(
        ends, np.where(singular(problem), np.where(closed, _SOLID, _SYMMETRIC), _AT_REST * closed)
    )


def focused(coarse: Domain, point: Array) -> Domain:
    """With the cells round a point halved, for the values that are read there."""
    return coarse.halved_within(point, _FOCUS)


def _at_probes(problem: Cavity, size: float) -> Array:
    points = probes(problem)
    room = norm(points[:, None] - corners(problem)).min(axis=1)
    return np.column_stack(
        [points, np.clip(_AT_PROBE[1] * room, _AT_PROBE[0] * max(problem.depth, 1), _AT_PROBE[2] * size)]
    )[room > 0]


def _by_corners(problem: Cavity, layer: float) -> list[Array]:
    """Spots that follow the boundary layers in to each singular corner, as far as where the flow creeps."""
    short = min(problem.depth, 1.0)
    shares = np.arange(1, _BY_CORNER[0] * short / (_WALL * layer)) * _WALL * layer / short  # of the full thickness
    return [
        np.column_stack(
            [corners(problem)[corner] + short * shares[:, None] ** 2 * way, _BY_CORNER[1] * _WALL * layer * shares]
        )
        for corner in np.flatnonzero(singular(problem))
        for way in (ALONG[corner], -ALONG[corner - 1])
    ]


def _on_lines(problem: Cavity, layer: float) -> list[Array]:
    """Spots where the centre lines cross the boundary layers, so that their tables are as good as the quantities."""
    ends = corners(problem)
    depths = layer * _ON_LINES
    depths = depths[depths < min(problem.depth, 1.0) / 2]
    return [
        np.column_stack([middle - depths[:, None] * outward, layer + _ON_LINES_GROWTH * depths])
        for middle, outward in zip((ends + np.roll(ends, -1, axis=0)) / 2, clockwise(ALONG), strict=True)
    ]
