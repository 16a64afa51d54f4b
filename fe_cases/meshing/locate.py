"""Places on the sides of a mesh."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, dot, norm
from fe_cases.geometry.nearby import within
from fe_cases.geometry.seams import sign_change
from fe_cases.meshing.mapping import CORNERS, CellMap, along_sides
from fe_cases.meshing.mesh import NEXT, Mesh
from fe_cases.meshing.refinement import split

NEAR = 1e-9  # of the mesh's extent


@dataclass(frozen=True)
class Hits:
    """Each is a point on a side of a cell, a share of the way along. `vertex` is -1 unless it is at an end."""

    point: Array
    cell: Array
    side: Array
    share: Array
    vertex: Array


def tangents(mapping: CellMap, cell: Array, side: Array, share: Array) -> Array:
    """The derivative of the place by the share."""
    jacobians = mapping.jacobians(cell, along_sides(side, share[:, None]))[:, 0]
    return (jacobians @ (CORNERS[NEXT] - CORNERS)[side, :, None])[..., 0]


def on_sides(mesh: Mesh, points: Array, sides: Array) -> Hits:
    """Where points lie on the sides that a [cell, side] mask names."""
    cell, side = np.nonzero(sides)
    chords, mapping, reach = mesh.sides[cell, side], CellMap(mesh, 12), NEAR * mesh.extent
    which, point = within(mesh.points[mesh.cells[cell, side]] + chords / 2, 0.6 * norm(chords) + reach, points)
    cell, side, share = cell[which], side[which], np.full(len(which), 0.5)
    for _ in range(7):
        miss = points[point] - mapping.points(cell, along_sides(side, share[:, None]))[:, 0]
        tangent = tangents(mapping, cell, side, share)
        share = np.clip(share + dot(miss, tangent) / dot(tangent, tangent), 0, 1)
    at_end = np.minimum(share, 1 - share) * norm(chords[which]) <= reach
    vertex = np.where(at_end, mesh.cells[cell, (side + (share > 0.5)) % 3], -1)
    return Hits(*(array[norm(miss) <= reach] for array in (point, cell, side, share, vertex)))


def with_vertices(mesh: Mesh, points: Array, sides: Callable[[Mesh], Array]) -> Mesh:
    """With a vertex at each of the points that lies on one of these sides."""
    for _ in range(len(points)):
        hits = on_sides(mesh, points, sides(mesh))
        inside = np.flatnonzero(hits.vertex < 0)
        if not len(inside):
            break
        once = inside[np.unique(mesh.edges[hits.cell, hits.side][inside], return_index=True)[1]]
        shares = np.zeros(mesh.cells.shape)
        shares[hits.cell[once], hits.side[once]] = hits.share[once]
        mesh = split(mesh, shares > 0, shares[shares > 0])
    return mesh


def zeros_along(mesh: Mesh, sides: Array, f: Callable[[Array], Array]) -> Array:
    """The points of these sides at which a function of points changes sign, or comes to zero at an end."""
    cell, side = np.nonzero(sides)
    mapping, shares = CellMap(mesh, 12), np.linspace(0, 1, 65)
    samples = mapping.points(cell, along_sides(side, shares))
    values = f(samples)
    sizes = np.abs(values).max(axis=1, initial=0.0)[:, None]
    alive = sizes > 1e-9 * np.abs(np.diff(f(mesh.points))).max()  # not a side along which it is zero throughout
    row, step = np.nonzero(np.diff(values > 0, axis=1) & alive)

    def places(share: Array) -> Array:
        return mapping.points(cell[row], along_sides(side[row], share[:, None]))[:, 0]

    crossings = places(sign_change(lambda share: f(places(share)), shares[step], shares[step + 1]))
    return np.concatenate([crossings, samples[:, ::64][(np.abs(values[:, ::64]) <= 1e-9 * sizes) & alive]])
