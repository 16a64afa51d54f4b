"""The coarse mesh. A boundary layer is about sqrt(s / Re) thick at a distance s from the corner where it starts."""

import math

import numpy as np

from fe_cases.cases.cavity.problem import ALONG, Cavity, corners, layer_reynolds, probes, singular, solid
from fe_cases.core.arrays import Array, clockwise, norm
from fe_cases.geometry.curves import Segment
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import split
from fe_cases.meshing.triangulate import triangulate

_LARGEST = 0.3  # cell, over the shorter side
_WALL, _CORE = 2.5, 7.0  # cells along a wall and far from it, in thicknesses of the boundary layer


def mesh(problem: Cavity) -> Mesh:
    """Its curves are the four walls, in their usual order."""
    ends, short = corners(problem), min(problem.depth, 1.0)
    walls = [Segment(tuple(a), tuple(b)) for a, b in zip(ends.tolist(), np.roll(ends, -1, 0).tolist(), strict=True)]
    if problem.fem.size:
        size, sizes, spots = problem.fem.size, None, np.zeros((0, 3))
    else:
        layer = short / math.sqrt(layer_reynolds(problem))
        size, sizes = min(_LARGEST * short, _CORE * layer), [_WALL * layer] * 4
        spots = np.concatenate([_at_probes(problem, size), *_by_corners(problem, layer), *_on_lines(problem, layer)])
    coarse = triangulate(
        walls, lambda points: np.zeros(len(points), int), size, sizes=sizes, spots=spots[spots[:, 2] < size]
    )
    # A corner cell's error spreads like its size to the power 2.74 between solid walls, and 2 beside a symmetry line.
    # Between walls at rest the layers are for the eddies of Moffatt (1964).
    closed = solid(problem) & np.roll(solid(problem), 1)
    return coarse.singular_at(ends, np.where(singular(problem), np.where(closed, 0.3, 0.45), 0.18 * closed))


def focused(coarse: Mesh, point: Array) -> Mesh:
    """With the cells round a point halved, for the values that are read there."""
    middles = coarse.points[coarse.cells] + coarse.sides / 2
    return split(coarse, norm(middles - point) < 0.9 * norm(coarse.sides))


def _at_probes(problem: Cavity, size: float) -> Array:
    points = probes(problem)
    room = norm(points[:, None] - corners(problem)).min(axis=1)
    return np.column_stack([points, np.clip(0.12 * room, 1e-7 * max(problem.depth, 1), 0.15 * size)])[room > 0]


def _by_corners(problem: Cavity, layer: float) -> list[Array]:
    """Spots that follow the boundary layers in to each singular corner, as far as where the flow creeps."""
    short = min(problem.depth, 1.0)
    shares = np.arange(1, 0.6 * short / (_WALL * layer)) * _WALL * layer / short  # of the full thickness
    return [
        np.column_stack([corners(problem)[corner] + short * shares[:, None] ** 2 * way, 1.7 * _WALL * layer * shares])
        for corner in np.flatnonzero(singular(problem))
        for way in (ALONG[corner], -ALONG[corner - 1])
    ]


def _on_lines(problem: Cavity, layer: float) -> list[Array]:
    """Spots where the centre lines cross the boundary layers, so that their tables are as good as the quantities."""
    ends = corners(problem)
    depths = layer * np.array([0, 1, 2, 3.5, 5, 7, 10])
    depths = depths[depths < min(problem.depth, 1.0) / 2]
    return [
        np.column_stack([middle - depths[:, None] * outward, layer + 0.2 * depths])
        for middle, outward in zip((ends + np.roll(ends, -1, axis=0)) / 2, clockwise(ALONG), strict=True)
    ]
